import polars as pl

from models_py.population import summarise_population
from models_py.schemas.base import Indicators
from models_py.schemas.population import BalancedPopulation, PopulationByAge, Uncertainty
from models_py.warehouse import read_part, run_settings, stack_parts


def model(dbt, connection):
    fit = dbt.ref("fit_population")
    births = dbt.ref("int_fertility_indicators").filter("measure = 'births' and sex = 'both'")
    deaths = dbt.ref("int_tables_indicators").filter("measure = 'deaths' and sex = 'both'")
    summaries = summarise_population(
        population=read_part(fit, "population", BalancedPopulation),
        uncertainty=read_part(fit, "uncertainty", Uncertainty),
        events=pl.concat([births.pl(), deaths.pl()], how="diagonal_relaxed"),
        memberships=dbt.ref("int_memberships").pl(),
        settings=run_settings(dbt.ref("int_settings").pl()),
    )
    return stack_parts(
        aggregates=PopulationByAge.validate(summaries.aggregates),
        indicators=Indicators.validate(summaries.indicators),
    )
