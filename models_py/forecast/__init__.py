"""Covariates, and forecasts of fertility, mortality and population."""

from models_py.forecast.covariates import fill_covariates
from models_py.forecast.fertility import FertilityInputs
from models_py.forecast.forecasts import forecast
from models_py.forecast.population import PopulationInputs

__all__ = ["FertilityInputs", "PopulationInputs", "fill_covariates", "forecast"]
