-- UCDP and PRIO list the same wars, so a year may take its wars from only one of them.
select year
from {{ ref('int_shock_observations') }}
where
    status = 'used'
    and source in ('UCDP', 'PRIO')
    and file not in (select user_shocks.file from {{ ref('stg_user_shocks') }} as user_shocks)
group by year
having count(distinct source) > 1
