with counts as (
    select
        (select count(*) from {{ ref('raw_un_deaths') }})
        + 2 * (select count(*) from {{ ref('raw_hmd_deaths') }})
        + (select count(*) from {{ ref('stg_user_deaths') }}) as landed,
        count(*) as listed
    from {{ ref('int_adult_audit') }}
    where measure = 'deaths'
)

select * from counts
where landed != listed
