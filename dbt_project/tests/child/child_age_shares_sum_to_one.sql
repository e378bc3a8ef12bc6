select location_code, year, sex
from {{ ref('int_child_ages') }}
group by all
having count(*) != 6 or abs(sum(share) - 1) > 1e-9
