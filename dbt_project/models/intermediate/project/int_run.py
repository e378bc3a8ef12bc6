from models_py.warehouse.versions import describe_run


def model(dbt, connection):
    return describe_run()
