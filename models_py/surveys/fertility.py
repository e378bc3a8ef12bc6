"""Fertility rates and the sex ratio at birth from complete birth histories."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from models_py.stats.arrays import Floats
from models_py.surveys.design import Design, Estimate, Variance
from models_py.surveys.exposure import Window, column, window_limits

AGE_BREAKS = (15, 20, 25, 30, 35, 40, 45, 50)


def fertility_rates(
    women: pl.DataFrame,
    children: pl.DataFrame,
    window: Window,
    age_breaks: Sequence[int] = AGE_BREAKS,
    variance: Variance = "jackknife",
) -> Estimate:
    """Births per woman-year in each age group, followed by their total (the TFR of those ages).

    The window is whole months and leaves out the month of interview. The exposure of an
    ever-married sample is inflated by `all_women_factor`.
    """

    def rates(births: Floats, exposure: Floats) -> Floats:
        rate = births / exposure
        return np.concatenate([rate, rate @ np.diff(age_breaks)[:, None]], axis=-1)

    design = Design(women)
    births = design.totals(children, _births(children, window, age_breaks))
    exposure = design.totals(women, _exposure(women, window, age_breaks))
    return design.estimate(rates, births, exposure, variance)


def general_fertility_rate(women: pl.DataFrame, children: pl.DataFrame, window: Window) -> Estimate:
    """Births at ages 15-49 per woman-year at ages 15-44, as DHS defines it."""
    design = Design(women)
    births = design.totals(children, _births(children, window, (15, 50)))
    return design.estimate(
        np.divide, births, design.totals(women, _exposure(women, window, (15, 45)))
    )


def sex_ratio_at_birth(children: pl.DataFrame, window: Window) -> Estimate:
    """Boys born per girl in the window."""
    design = Design(children)
    born = _born_in(children, window)
    boys, known = (
        design.totals(children, born * chosen.fill_null(False).to_numpy()[:, None])
        for chosen in (children["sex"] == "male", children["sex"].is_not_null())
    )
    return design.estimate(lambda boys, known: boys / (known - boys), boys, known)


def _born_in(children: pl.DataFrame, window: Window) -> Floats:
    birth = column(children, "birth_cmc")
    opens, closes = window_limits(children, window)
    return ((birth >= opens) & (birth < closes)).astype(float)


def _births(children: pl.DataFrame, window: Window, age_breaks: Sequence[int]) -> Floats:
    breaks = 12.0 * np.asarray(age_breaks)
    age = column(children, "birth_cmc") - column(children, "mother_birth_cmc")
    return _born_in(children, window) * (age >= breaks[:-1]) * (age < breaks[1:])


def _exposure(women: pl.DataFrame, window: Window, age_breaks: Sequence[int]) -> Floats:
    birthdays = column(women, "birth_cmc") + 12.0 * np.asarray(age_breaks)
    opens, closes = window_limits(women, window)
    months = np.minimum(birthdays[:, 1:], closes) - np.maximum(birthdays[:, :-1], opens)
    return np.maximum(months, 0) / 12 * column(women, "all_women_factor")
