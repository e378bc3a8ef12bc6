from models_py.mortality.adult.points import adult_points
from models_py.schemas.adult import AdultPoints
from models_py.warehouse import run_settings


def model(dbt, connection):
    points = adult_points(
        deaths=dbt.ref("int_registered_deaths").pl(),
        reports=dbt.ref("int_adult_reports").filter("status = 'used'").pl(),
        completeness=dbt.ref("int_death_completeness_first").pl(),
        population=dbt.ref("int_population_interpolated").pl(),
        child_mortality=dbt.ref("int_child_mortality_first")
        .select("location_code, year, sex, mean")
        .pl(),
        hiv_rates=dbt.ref("int_hiv_rates").pl(),
        shock_rates=dbt.ref("int_shock_rates_first").pl(),
        mothers=dbt.ref("int_mothers_ages").pl(),
        outliers=dbt.ref("int_outliers").pl(),
        locations=dbt.ref("int_locations").pl(),
        settings=run_settings(dbt.ref("int_settings").pl()),
    )
    return AdultPoints.validate(points)
