from models_py.mortality.adult.census_pairs import estimate_by_method
from models_py.schemas.adult import MethodEstimates
from models_py.warehouse import run_settings


def model(dbt, connection):
    estimates = estimate_by_method(
        deaths=dbt.ref("int_registered_deaths").pl(),
        censuses=dbt.ref("int_censuses").pl(),
        settings=run_settings(dbt.ref("int_settings").pl()),
    )
    return MethodEstimates.validate(estimates)
