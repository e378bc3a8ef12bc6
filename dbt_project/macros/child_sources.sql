{# The source type of one of UN IGME's data collection methods, as its SDMX file codes them. #}
{% macro igme_source_type(method, category) -%}
    case
        when {{ category }} = 'SVR' then 'sample_registration'
        when {{ method }} = 'VR' then 'registration'
        when {{ method }} = 'FBH' then 'birth_history'
        when {{ method }} = 'SBH' then 'summary_birth_history'
        when {{ method }} = 'HD' then 'household_deaths'
        else 'report'
    end
{%- endmacro %}

{# The source types that record deaths as they occur, year after year. #}
{% macro continuous_sources() -%}
    ('registration', 'sample_registration', 'surveillance')
{%- endmacro %}
