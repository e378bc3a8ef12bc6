from models_py.mortality.tables import (
    DrawFrames,
    FinalFrames,
    final_results,
    read_entries,
    read_means,
)
from models_py.schemas.base import Indicators
from models_py.schemas.tables import (
    BaselineTables,
    DeathsByAge,
    LifeTables,
    MortalityRates,
    RateDraws,
    RelationalSlopes,
)
from models_py.warehouse import read_part, run_settings, stack_parts
from models_py.warehouse.streaming import stream


def model(dbt, connection):
    settings = run_settings(dbt.ref("int_settings").pl())
    means, _ = read_means(
        rates=read_part(dbt.ref("fit_mortality_rates"), "rates", MortalityRates),
        population=dbt.ref("int_population").pl(),
        locations=dbt.ref("int_locations").pl(),
        memberships=dbt.ref("int_memberships").pl(),
        settings=settings,
    )
    draws = DrawFrames(
        child_mortality=dbt.ref("int_child_mortality").filter("sex != 'both'").pl(),
        adult_mortality=dbt.ref("int_adult_mortality").pl(),
        hiv=dbt.ref("int_hiv_draws").pl(),
        shock=dbt.ref("int_shock_draws").pl(),
        excess=dbt.ref("int_excess_draws").pl(),
        population=dbt.ref("int_population_draws").pl(),
    )
    entries = read_entries(
        child_mortality=draws.child_mortality,
        adult_mortality=draws.adult_mortality,
        hiv_rates=dbt.ref("int_hiv_rates").pl(),
        hiv_groups=dbt.ref("int_hiv_groups").pl(),
        locations=dbt.ref("int_locations").pl(),
        settings=settings,
    )
    frames = FinalFrames(
        baseline=read_part(dbt.ref("fit_baseline_tables"), "tables", BaselineTables),
        slopes=read_part(dbt.ref("fit_life_table_library"), "slopes", RelationalSlopes),
        child_ages=dbt.ref("int_child_ages").pl(),
        births=dbt.ref("int_births").pl(),
        standard_population=dbt.ref("standard_population").pl(),
    )
    return stream(
        stack_parts(
            life_tables=LifeTables.validate(year.life_tables),
            deaths=DeathsByAge.validate(year.deaths),
            indicators=Indicators.validate(year.indicators),
            rate_draws=RateDraws.validate(year.rate_draws),
        )
        for year in final_results(means, entries, frames, draws, settings)
    )
