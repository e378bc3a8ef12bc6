from models_py.sources.inputs import land_inputs


def model(dbt, connection):
    return land_inputs(dbt.ref("raw_files").pl())
