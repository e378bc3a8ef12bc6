with landed as (
    select file, count(*) as points from {{ ref('int_fertility_landed') }}
    group by file
),

audited as (
    select
        file,
        count(*) as points,
        count(*) filter (status is null or (status != 'used' and reason is null)) as unexplained
    from {{ ref('int_fertility_audit') }}
    group by file
)

select file, landed.points, audited.points as audited, audited.unexplained
from landed
left join audited using (file)
where not coalesce(audited.points >= landed.points and audited.unexplained = 0, false)
