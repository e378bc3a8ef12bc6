"""Deaths and time at risk by age, in a window before each respondent's interview."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from models_py.stats.arrays import Floats
from models_py.surveys.design import Design, Estimate, Variance

# Years before the interview: (0, 5) is the latest five.
Window = tuple[float, float]


def column(records: pl.DataFrame, name: str) -> Floats:
    """A column as an (n, 1) array that broadcasts over ages. Nulls become NaN."""
    return records[name].cast(pl.Float64).to_numpy()[:, None]


def window_limits(records: pl.DataFrame, window: Window) -> tuple[Floats, Floats]:
    """The window's opening and closing century-month codes for each record."""
    interview = column(records, "interview_cmc")
    return interview - 12 * window[1], interview - 12 * window[0]


def deaths_and_exposure(
    people: pl.DataFrame, window: Window, age_breaks: Sequence[float]
) -> tuple[Floats, Floats]:
    """Each person's deaths and years at risk in each age segment, with breaks in months.

    Time is continuous. A death on a boundary belongs to the segment and window that end there.
    """
    breaks = np.asarray(age_breaks, dtype=float)
    birth, death = column(people, "birth_cmc"), column(people, "death_cmc")
    opens, closes = window_limits(people, window)
    entry = np.maximum(birth + breaks[:-1], opens)
    end = np.minimum(birth + breaks[1:], closes)
    deaths = (death > entry) & (death <= end)
    return deaths.astype(float), np.maximum(np.fmin(end, death) - entry, 0) / 12


def cumulative_probability(deaths: Floats, exposure: Floats, age_breaks: Sequence[float]) -> Floats:
    """The probability of dying by the end of each segment, at constant rates within segments."""
    return -np.expm1(-np.cumsum(deaths / exposure * np.diff(age_breaks) / 12, axis=-1))


def direct_mortality(
    people: pl.DataFrame, window: Window, age_breaks: Sequence[float], variance: Variance
) -> Estimate:
    """The probability of dying between the first age break (months) and each later one."""
    design = Design(people)
    deaths, exposure = deaths_and_exposure(people, window, age_breaks)
    return design.estimate(
        lambda deaths, exposure: cumulative_probability(deaths, exposure, age_breaks),
        design.totals(people, deaths),
        design.totals(people, exposure),
        variance,
    )
