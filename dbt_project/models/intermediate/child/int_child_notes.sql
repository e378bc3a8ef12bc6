select stage, location_code, level, message from {{ ref('fit_child_mortality') }}
where part = 'notes'
union all
select stage, location_code, level, message from {{ ref('fit_child_ages') }}
where part = 'notes'
union all
select stage, location_code, level, message from {{ ref('fit_surveys') }}
where part = 'notes'
