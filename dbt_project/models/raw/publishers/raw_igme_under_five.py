from models_py.sources.landing import land


def model(dbt, connection):
    return land(dbt.ref("raw_files").pl(), "igme_under_five", connection)
