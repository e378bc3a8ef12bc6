from models_py.population import Inputs, estimate_population
from models_py.schemas.base import Notes
from models_py.schemas.population import (
    BalancedPopulation,
    Comparisons,
    FitDiagnostics,
    Uncertainty,
)
from models_py.warehouse import run_settings, stack_parts


def model(dbt, connection):
    inputs = Inputs(
        counts=dbt.ref("int_corrected_counts").pl(),
        mortality=dbt.ref("int_mortality_rates").pl(),
        fertility=dbt.ref("int_fertility_single").pl(),
        srb=dbt.ref("int_srb").pl(),
        flows=dbt.ref("int_migration_flows").pl(),
        previous=dbt.ref("int_population_first").pl(),
        locations=dbt.ref("int_locations").pl(),
        hyperparameters=dbt.ref("int_hyperparameters").pl(),
    )
    fit = estimate_population(inputs, run_settings(dbt.ref("int_settings").pl()))
    return stack_parts(
        population=BalancedPopulation.validate(fit.population),
        uncertainty=Uncertainty.validate(fit.uncertainty),
        comparisons=Comparisons.validate(fit.comparisons),
        diagnostics=FitDiagnostics.validate(fit.diagnostics),
        notes=Notes.validate(fit.notes),
    )
