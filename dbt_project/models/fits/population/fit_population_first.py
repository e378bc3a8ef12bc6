from models_py.population import Inputs, estimate_denominators
from models_py.schemas.base import Notes
from models_py.schemas.population import FitDiagnostics, Population
from models_py.warehouse import run_settings, stack_parts


def model(dbt, connection):
    inputs = Inputs(
        counts=dbt.ref("int_corrected_counts").pl(),
        mortality=dbt.ref("int_mortality_rates_first").pl(),
        fertility=dbt.ref("int_fertility_single_first").pl(),
        srb=dbt.ref("int_srb_first").pl(),
        flows=dbt.ref("int_migration_flows").pl(),
        previous=dbt.ref("int_population_interpolated").pl(),
        locations=dbt.ref("int_locations").pl(),
        hyperparameters=dbt.ref("int_hyperparameters").pl(),
    )
    fit = estimate_denominators(inputs, run_settings(dbt.ref("int_settings").pl()))
    return stack_parts(
        population=Population.validate(fit.population),
        diagnostics=FitDiagnostics.validate(fit.diagnostics),
        notes=Notes.validate(fit.notes),
    )
