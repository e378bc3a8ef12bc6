from models_py.sources.inputs.landing import land_in_pieces
from models_py.warehouse.streaming import stream


def model(dbt, connection):
    return stream(land_in_pieces(dbt.ref("raw_files").pl()))
