"""Population by sex and single age, from censuses, fertility and mortality."""

from models_py.population.aggregates import summarise_population
from models_py.population.estimate import estimate_denominators, estimate_population
from models_py.population.heaping import smooth_censuses
from models_py.population.interpolation import interpolate_population
from models_py.population.places import Inputs
from models_py.population.undercount import estimate_undercount

__all__ = [
    "Inputs",
    "estimate_denominators",
    "estimate_population",
    "estimate_undercount",
    "interpolate_population",
    "smooth_censuses",
    "summarise_population",
]
