from models_py.example import example_truth


def model(dbt, connection):
    settings = dbt.ref("int_settings").pl()
    is_simulated = settings["dataset"].item() == "example"
    return example_truth() if is_simulated else example_truth(countries=1).clear()
