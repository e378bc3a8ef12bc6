from models_py.mortality.child import estimate_age_shares
from models_py.schemas.base import Notes
from models_py.schemas.child import ChildAges, ChildParameters
from models_py.warehouse import read_part, run_settings, stack_parts


def model(dbt, connection):
    fit = estimate_age_shares(
        ratios=dbt.ref("int_child_ratios").pl(),
        mortality=dbt.ref("int_child_mortality").select("location_code, year, sex, mean").pl(),
        parameters=read_part(dbt.ref("fit_child_mortality"), "parameters", ChildParameters),
        locations=dbt.ref("int_locations").pl(),
        settings=run_settings(dbt.ref("int_settings").pl()),
    )
    return stack_parts(shares=ChildAges.validate(fit.shares), notes=Notes.validate(fit.notes))
