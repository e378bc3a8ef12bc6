from models_py.forecast.holdout import score_life_expectancy
from models_py.schemas.base import Scores
from models_py.warehouse import run_settings


def model(dbt, connection):
    scores = score_life_expectancy(
        death_rates=dbt.ref("int_baseline_rates").pl(),
        locations=dbt.ref("int_locations").pl(),
        settings=run_settings(dbt.ref("int_settings").pl()),
    )
    return Scores.validate(scores)
