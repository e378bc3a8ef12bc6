from models_py.mortality.tables import mean_tables, read_means
from models_py.schemas.base import Notes
from models_py.schemas.tables import MeanTables, MortalityRates
from models_py.warehouse import read_part, run_settings, stack_parts
from models_py.warehouse.streaming import stream


def model(dbt, connection):
    means, notes = read_means(
        rates=read_part(dbt.ref("fit_mortality_rates"), "rates", MortalityRates),
        population=dbt.ref("int_population").pl(),
        locations=dbt.ref("int_locations").pl(),
        memberships=dbt.ref("int_memberships").pl(),
        settings=run_settings(dbt.ref("int_settings").pl()),
    )
    return stream(
        stack_parts(
            tables=MeanTables.validate(tables),
            notes=Notes.validate(notes.clear() if position else notes),
        )
        for position, tables in enumerate(mean_tables(means))
    )
