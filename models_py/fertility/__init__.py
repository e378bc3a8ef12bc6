"""Fertility by age, the sex ratio at birth, and the measures that follow from them."""

from models_py.fertility.edge_ages import fit_edge_ages
from models_py.fertility.holdout import hold_out
from models_py.fertility.inputs import FertilityInputs, Smoothing
from models_py.fertility.rates import estimate_rates
from models_py.fertility.results import Estimates, fertility_results
from models_py.fertility.sex_ratio import estimate_sex_ratio

__all__ = [
    "Estimates",
    "FertilityInputs",
    "Smoothing",
    "estimate_rates",
    "estimate_sex_ratio",
    "fertility_results",
    "fit_edge_ages",
    "hold_out",
]
