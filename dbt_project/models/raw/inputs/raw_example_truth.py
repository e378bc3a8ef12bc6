from models_py.example import example_truth


def model(dbt, connection):
    is_simulated = dbt.ref("int_settings").pl()["dataset"].item() == "example"
    return example_truth() if is_simulated else example_truth(countries=1).clear()
