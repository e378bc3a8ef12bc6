{% set place_columns = {
    'raw_eurostat_fertility': 'geo',
    'raw_hfd_rates': 'code',
    'raw_igme_sdmx': 'ref_area',
    'raw_igme_under_five': 'country_iso',
    'raw_undata_births': 'country_or_area',
    'raw_wfd_rates': 'iso_code',
    'raw_world_mortality': 'country_name',
    'raw_yearbook_births': 'country',
} %}

with downloaded as (
    {% for model, column in place_columns.items() %}
        select distinct {{ column }} as spelling from {{ ref(model) }}
        where origin = 'user'
        {% if not loop.last %}union{% endif %}
    {% endfor %}
)

select location_code from {{ ref('raw_user_rows') }}
where
    location_code is not null
    and kind in ('births', 'deaths', 'census', 'rates', 'summary_histories', 'survey')
union
select aliases.location_code
from downloaded
inner join {{ ref('int_location_aliases') }} as aliases
    on aliases.alias = {{ location_key('downloaded.spelling') }}
