with fits as (
    {% for fit in ['fit_population_first', 'fit_population'] %}
        select
            location_code,
            {{ loop.index }}::bigint as pass,
            baseline_census_id,
            groups_fitted,
            drop_age,
            migration_sd, mean_absolute_error, old_age_migration, iterations, converged
        from {{ ref(fit) }}
        where part = 'diagnostics'
        {% if not loop.last %}union all{% endif %}
    {% endfor %}
)

select location_code, locations.location_name, fits.* exclude (location_code)
from fits
inner join {{ ref('int_locations') }} as locations using (location_code)
order by location_code, fits.pass
