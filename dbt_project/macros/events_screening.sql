{# Why a row of `table` is outside the places and years of this build; else null. #}
{% macro out_of_scope_reason(table, year=none) -%}
    case
        when
            {{ table }}.location_code is null
            or {{ table }}.location_code not in (
                select estimated.location_code
                from {{ ref('int_locations') }} as estimated
                where estimated.is_estimated
            )
            then 'not a location that is estimated'
        when
            {{ year or table ~ '.year' }}
            not between {{ setting('first_year') }} and {{ setting('last_year') }}
            then 'outside the years that are estimated'
        when not {{ collected_in_time(table ~ '.collected_year') }}
            then 'collected in or after the year of --data-before'
    end
{%- endmacro %}

{# The columns status and reason, from the reasons in rejection, exclusion and repetition. #}
{% macro screened_status() -%}
    case
        when rejection is not null then 'rejected'
        when exclusion is not null then 'outlier'
        when repetition is not null then 'duplicate'
        else 'used'
    end as status,
    coalesce(rejection, exclusion, repetition) as reason
{%- endmacro %}
