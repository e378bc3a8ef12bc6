from models_py.mortality.tables import add_events
from models_py.schemas.base import Notes
from models_py.schemas.tables import BaselineTables, MortalityRates
from models_py.warehouse import read_part, run_settings, stack_parts


def model(dbt, connection):
    fit = add_events(
        baseline=read_part(dbt.ref("fit_baseline_tables"), "tables", BaselineTables),
        shock_rates=dbt.ref("int_shock_rates").pl(),
        excess_rates=dbt.ref("int_excess_rates").pl(),
        population=dbt.ref("int_population_first").pl(),
        locations=dbt.ref("int_locations").filter("is_selected").pl(),
        settings=run_settings(dbt.ref("int_settings").pl()),
    )
    return stack_parts(rates=MortalityRates.validate(fit.rates), notes=Notes.validate(fit.notes))
