"""A pandemic's excess deaths: observed where deaths are counted, and predicted elsewhere."""

from models_py.mortality.events.excess.estimate import estimate_excess
from models_py.mortality.events.excess.inputs import ExcessInputs

__all__ = ["ExcessInputs", "estimate_excess"]
