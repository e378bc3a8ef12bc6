"""Covariates, and forecasts of fertility, mortality and population."""

from models_py.forecast.covariates import fill_covariates

__all__ = ["fill_covariates"]
