from models_py.sources.landing import land


def model(dbt, connection):
    return land(dbt.ref("raw_files").pl(), "wpp_hiv", connection)
