select
    places.location_code,
    siblings.survey_id as source,
    case siblings.sex when 'Females' then 'female' when 'Males' then 'male' end as sex,
    year(siblings.reference_period::date)
    + dayofyear(siblings.reference_period::date) / 365.25 as time,
    split_part(siblings.tips, '-', 1)::double as first_year_before,
    split_part(siblings.tips, '-', 2)::double + 1 as last_year_before,
    try_cast(siblings.est as double) as value,
    (try_cast(siblings.ci_u as double) - try_cast(siblings.ci_l as double)) / 3.92
        as standard_error,
    siblings.file,
    siblings.file_row
from {{ ref('raw_sibling_mortality') }} as siblings
left join {{ ref('int_location_aliases') }} as places
    on places.alias = {{ location_key('siblings.country_name') }}
