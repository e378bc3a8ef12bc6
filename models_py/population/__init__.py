"""Population by sex and single age, from censuses, fertility and mortality."""

from models_py.population.heaping import smooth_censuses
from models_py.population.interpolation import interpolate_population

__all__ = ["interpolate_population", "smooth_censuses"]
