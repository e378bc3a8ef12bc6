"""HIV death rates by age and sex, from adult prevalence and treatment coverage."""

from models_py.mortality.events.hiv.estimate import estimate_hiv

__all__ = ["estimate_hiv"]
