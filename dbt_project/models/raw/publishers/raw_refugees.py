from models_py.sources.landing import land
from models_py.warehouse.streaming import stream


def model(dbt, connection):
    return stream(land(dbt.ref("raw_files").pl(), "refugees"))
