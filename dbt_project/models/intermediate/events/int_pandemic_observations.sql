with landed as (
    select
        * exclude (who_deaths, who_expected_deaths, who_excess_deaths),
        'WHO' as source,
        'report' as source_type,
        year as collected_year,
        false as is_users
    from {{ ref('stg_who_pandemic') }}
    union all by name
    select
        location_code,
        year,
        value as covid_deaths,
        source,
        source_type,
        collected_year,
        true as is_users,
        file,
        file_row
    from {{ ref('stg_user_covariates') }}
    where covariate = 'covid_deaths'
),

screened as (
    select
        landed.*,
        {{ out_of_scope_reason('landed') }}
            as rejection,
        {{ outlier_reason(
            'landed.location_code', "'covid_deaths'", 'landed.source', 'landed.year'
        ) }} as exclusion
    from landed
),

compared as (
    select
        *,
        case
            when not is_users and bool_or(is_users) over same_year then 'the user gives this year'
            when is_users and file > min(if(is_users, file, null)) over same_year
                then 'another file gives this year'
        end as repetition
    from screened
    window same_year as (partition by location_code, year, coalesce(rejection, exclusion))
)

select
    * exclude (collected_year, is_users, rejection, exclusion, repetition),
    {{ screened_status() }}
from compared
