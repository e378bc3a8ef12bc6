"""Wars and disasters: yearly deaths shared among subnational units, ages and sexes."""

from models_py.mortality.events.shocks.draws import shock_draws
from models_py.mortality.events.shocks.rates import shock_rates

__all__ = ["shock_draws", "shock_rates"]
