with series as (
    select
        country_code as place,
        year,
        'hiv_prevalence' as measure,
        'UNAIDS through the World Bank' as source,
        1 as precedence,
        value as percent,
        0.1 as lowest_percent,
        file,
        file_row
    from {{ ref('raw_wdi_hiv') }}
    {% for name, measure in [('hiv', 'hiv_prevalence'), ('art', 'art_coverage')] %}
        union all
        select
            country_code as place,
            year,
            '{{ measure }}' as measure,
            'UN Population Division' as source,
            2 as precedence,
            value as percent,
            null as lowest_percent,
            file,
            file_row
        from {{ ref('raw_wpp_' ~ name) }}
    {% endfor %}
    union all
    select
        geo as place,
        time as year,
        'hiv_prevalence' as measure,
        'UNAIDS through Gapminder' as source,
        3 as precedence,
        adults_with_hiv_percent_age_15_49 as percent,
        0.06 as lowest_percent,
        file,
        file_row
    from {{ ref('raw_gapminder_hiv') }}
)

select
    aliases.location_code,
    series.year::bigint as year,
    series.measure,
    series.source,
    series.precedence,
    try_cast(series.percent as double) / 100 as value,
    coalesce(try_cast(series.percent as double) <= series.lowest_percent, false) as is_censored,
    series.file,
    series.file_row
from series
left join {{ ref('int_location_aliases') }} as aliases
    on {{ location_key('series.place') }} = aliases.alias
