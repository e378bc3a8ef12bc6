import polars as pl

from models_py.example.truth import TRUTH_COLUMNS, example_truth


def model(dbt, connection):
    settings = dbt.ref("int_settings").pl()
    is_simulated = settings["dataset"].item() == "example"
    return example_truth() if is_simulated else pl.DataFrame(schema=TRUTH_COLUMNS)
