from models_py.population.interpolation import interpolated_in_pieces
from models_py.schemas.base import Notes
from models_py.schemas.population import Counts, Population
from models_py.warehouse import read_part, run_settings, stack_parts
from models_py.warehouse.streaming import stream


def model(dbt, connection):
    pieces = interpolated_in_pieces(
        counts=read_part(dbt.ref("fit_census_smoothing"), "counts", Counts),
        locations=dbt.ref("int_locations").pl(),
        settings=run_settings(dbt.ref("int_settings").pl()),
    )
    return stream(
        stack_parts(population=Population.validate(fit.population), notes=Notes.validate(fit.notes))
        for fit in pieces
    )
