"""Forecasts of fertility rates from their own past alone.

Rates are (location, year, age). A forecast starts with the last past year.
"""

import numpy as np

from models_py.forecast.age_pattern import SMALLEST_RATE
from models_py.forecast.scales import Floats

SLOPE_YEARS = 5
SLOPE_DAMPING = 0.85  # a year
TREND_WEIGHT = 0.8  # in the first forecast year
TREND_WEIGHT_YEARS = 20.0  # in which the weight falls by a factor of e

LONG_RUN_TFR = 1.75
CONVERGENCE = 0.02  # share of the log gap to the long-run TFR that closes each year


def recent_trend(past: Floats, years: int) -> Floats:
    """Continue each rate at its recent proportional pace, which fades."""
    logs = np.log(np.maximum(past[:, -SLOPE_YEARS - 1 :], SMALLEST_RATE))
    slope = (logs[:, -1] - logs[:, 0]) / max(logs.shape[1] - 1, 1)
    distance = np.cumsum(SLOPE_DAMPING ** np.arange(years + 1.0)) - 1
    return past[:, -1:] * np.exp(slope[:, None] * distance[:, None])


def trend_adjustment(past: Floats, forecast: Floats) -> Floats:
    """The factors that pull a forecast towards the recent trend, less with each year."""
    ahead = np.arange(forecast.shape[1])
    weight = TREND_WEIGHT * np.exp(-ahead / TREND_WEIGHT_YEARS)
    trend = np.maximum(recent_trend(past, ahead[-1]), SMALLEST_RATE)
    return (trend / np.maximum(forecast, SMALLEST_RATE)) ** weight[:, None]


def convergence(past: Floats, years: int) -> Floats:
    """Move the TFR towards a long-run level, keeping the last age pattern."""
    closed = 1 - (1 - CONVERGENCE) ** np.arange(years + 1)
    gap = LONG_RUN_TFR / past[:, -1].sum(axis=-1)
    return past[:, -1:] * (gap[:, None] ** closed)[..., None]
