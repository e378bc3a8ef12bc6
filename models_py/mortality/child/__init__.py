"""Mortality under age 5: its level, its split by sex and age, and registration completeness."""

from models_py.mortality.child.ages import estimate_age_shares
from models_py.mortality.child.estimate import estimate_child_mortality
from models_py.mortality.child.inputs import ChildInputs

__all__ = ["ChildInputs", "estimate_age_shares", "estimate_child_mortality"]
