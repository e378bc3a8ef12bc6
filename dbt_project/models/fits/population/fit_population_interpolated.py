from models_py.population import interpolate_population
from models_py.schemas.base import Notes
from models_py.schemas.population import Counts, Population
from models_py.warehouse import read_part, run_settings, stack_parts


def model(dbt, connection):
    fit = interpolate_population(
        counts=read_part(dbt.ref("fit_census_smoothing"), "counts", Counts),
        locations=dbt.ref("int_locations").pl(),
        settings=run_settings(dbt.ref("int_settings").pl()),
    )
    return stack_parts(
        population=Population.validate(fit.population), notes=Notes.validate(fit.notes)
    )
