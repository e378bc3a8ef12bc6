with landed as (
    select file, file_row from {{ ref('raw_igme_under_five') }}
    union all
    select file, file_row from {{ ref('raw_igme_sdmx') }}
    where obs_status != 'A'
    union all
    select file, file_row from {{ ref('raw_who_infant_deaths') }}
    union all
    select file, file_row from {{ ref('stg_user_rates') }}
    where measure in ('neonatal_q', '1q0', '5q0')
)

select file, file_row from landed
except
select file, file_row from {{ ref('int_child_audit') }}
