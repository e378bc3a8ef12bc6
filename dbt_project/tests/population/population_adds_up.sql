-- Ages and sexes sum to the indicator, and countries and subnational units to their parents.
with by_sex as (
    select location_code, year, sex, sum(mean) as people, count(*) as ages
    from {{ ref('population') }}
    group by all
),

links as (
    {{ parts_of_wholes() }}
),

whole_families as (
    select * from links
    qualify
        bool_and(location_code in (select location_code from by_sex))
            over (partition by whole_code)
),

sums as (
    select 'sexes' as parts, location_code, year, 'both' as sex, sum(people) as people
    from by_sex
    where sex != 'both'
    group by all
    union all
    select
        'locations' as parts,
        whole_families.whole_code,
        by_sex.year,
        by_sex.sex,
        sum(by_sex.people) as people
    from by_sex
    inner join whole_families using (location_code)
    group by all
    union all
    select 'ages' as parts, location_code, year, sex, mean as people
    from {{ ref('indicators') }}
    where measure = 'population'
)

select sums.*, by_sex.people as published
from sums
left join by_sex using (location_code, year, sex)
where by_sex.ages is distinct from 96 or abs(sums.people / by_sex.people - 1) > 1e-6
