from models_py.warehouse.options import options_from_vars


def model(dbt, connection):
    encoded = dbt.config.meta_get("vars")
    return options_from_vars(encoded).frame()
