from models_py.warehouse.files import list_files


def model(dbt, connection):
    return list_files(dbt.ref("int_settings").pl())
