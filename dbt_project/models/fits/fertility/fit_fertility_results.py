from models_py.fertility import Estimates, fertility_results
from models_py.schemas.base import Indicators, Notes
from models_py.schemas.fertility import (
    CohortFertility,
    PublishedRates,
    PublishedSingleAges,
    SexRatios,
)
from models_py.warehouse import read_part, run_settings, stack_parts


def model(dbt, connection):
    estimates = Estimates(
        rates=dbt.ref("int_fertility_rates").pl(),
        single=dbt.ref("int_fertility_single").pl(),
        sex_ratios=read_part(dbt.ref("fit_srb"), "ratios", SexRatios),
        women=dbt.ref("int_women").pl(),
        population_draws=dbt.ref("int_population_draws").pl(),
        mortality=dbt.ref("int_mortality_rates").filter("sex = 'female' and age <= 55").pl(),
    )
    results = fertility_results(
        estimates,
        locations=dbt.ref("int_locations").pl(),
        memberships=dbt.ref("int_memberships").pl(),
        settings=run_settings(dbt.ref("int_settings").pl()),
    )
    return stack_parts(
        indicators=Indicators.validate(results.indicators),
        rates=PublishedRates.validate(results.rates),
        single=PublishedSingleAges.validate(results.single),
        cohorts=CohortFertility.validate(results.cohorts),
        notes=Notes.validate(results.notes),
    )
