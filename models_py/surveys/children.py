"""Child mortality by age from complete birth histories."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from models_py.stats.arrays import Floats
from models_py.surveys.design import Design, Estimate, Variance
from models_py.surveys.exposure import (
    Window,
    column,
    cumulative_probability,
    deaths_and_exposure,
    direct_mortality,
    window_limits,
)

AGE_BREAKS = (0, 1, 3, 6, 12, 24, 36, 48, 60)
EARLY_NEONATAL_DAYS = 7


def child_mortality(
    children: pl.DataFrame,
    window: Window,
    age_breaks: Sequence[float] = AGE_BREAKS,
    variance: Variance = "jackknife",
) -> Estimate:
    """The probability of dying by each age break (months), from deaths over time at risk."""
    return direct_mortality(children, window, age_breaks, variance)


def synthetic_cohort_mortality(children: pl.DataFrame, window: Window) -> Estimate:
    """The probability of dying by each of `AGE_BREAKS`, as DHS reports compute it.

    Children who pass through a segment partly inside the window count half. In a window that
    ends at the interview, the deaths of the latest such cohort count in full.
    """
    breaks = np.asarray(AGE_BREAKS, dtype=float)
    birth = column(children, "birth_cmc")
    age = column(children, "death_cmc") - birth
    opens, closes = window_limits(children, window)
    enters, leaves = birth + breaks[:-1], birth + breaks[1:]
    earliest = (leaves >= opens) & (enters < opens)
    latest = (leaves >= closes) & (enters < closes)
    inside = (enters >= opens) & (leaves < closes)
    at_risk = (inside + 0.5 * earliest + 0.5 * latest) * ~(age < breaks[:-1])
    counted = inside + 0.5 * earliest + (1.0 if window[0] == 0 else 0.5) * latest
    deaths = counted * (age >= breaks[:-1]) * (age < breaks[1:])
    design = Design(children)
    return design.estimate(
        lambda deaths, at_risk: 1 - np.cumprod(1 - deaths / at_risk, axis=-1, dtype=float),
        design.totals(children, deaths),
        design.totals(children, at_risk),
    )


def early_neonatal_mortality(children: pl.DataFrame, window: Window) -> Estimate:
    """The probability of dying in the first week.

    That of the first month, times the early share of its deaths with a known age in days.
    """

    def probability(deaths: Floats, exposure: Floats) -> Floats:
        first_month = cumulative_probability(deaths[:, :1], exposure, (0, 1))
        return first_month * deaths[:, 2:] / deaths[:, 1:2]

    deaths, exposure = deaths_and_exposure(children, window, (0, 1))
    days = column(children, "death_days")
    kinds = np.hstack([deaths, deaths * ~np.isnan(days), deaths * (days < EARLY_NEONATAL_DAYS)])
    design = Design(children)
    return design.estimate(
        probability, design.totals(children, kinds), design.totals(children, exposure)
    )
