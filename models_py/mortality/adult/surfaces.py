"""Other topics' results as arrays of sexes by locations by years, which data points are read on."""

from dataclasses import dataclass

import numpy as np
import polars as pl
from numpy.typing import NDArray

from models_py.demography.ages import SEXES
from models_py.mortality.adult.age_pattern import WIDTH, WORKING_AGES
from models_py.stats.arrays import Floats
from models_py.stats.grids import to_grid
from models_py.stats.stgpr import Panel


def working_age_rates(rates: pl.DataFrame, panel: Panel) -> Floats:
    """Spread death rates by sex, location, year and five-year age from 15 to 59; missing is 0."""
    return to_grid(
        rates,
        "rate",
        fill=0.0,
        sex=SEXES,
        location_code=panel.codes,
        year=panel.years,
        age_start=WORKING_AGES,
    )


def working_age_hazard(rates: pl.DataFrame, panel: Panel) -> Floats:
    """Cumulate death rates from 15 to 60, by sex, location and year."""
    return WIDTH * working_age_rates(rates, panel).sum(axis=-1)


def sex_index(points: pl.DataFrame) -> NDArray[np.int64]:
    """Give each point's position on the axis of sexes."""
    return (points["sex"] == SEXES[1]).cast(pl.Int64).to_numpy()


@dataclass(frozen=True)
class Periods:
    """Each point's sex, location and span of time, as weights on the years of a panel."""

    sexes: NDArray[np.int64]
    rows: NDArray[np.int64]
    weights: Floats

    @classmethod
    def of(cls, points: pl.DataFrame, start: Floats, end: Floats, panel: Panel) -> "Periods":
        """Weigh the years by their overlap with each span; the outer years stand for all beyond."""
        edges = np.concatenate([[-np.inf], panel.years[1:], [np.inf]])
        overlap = np.diff(np.clip(edges, start[:, None], end[:, None]), axis=1)
        return cls(sex_index(points), panel.rows(points), overlap / (end - start)[:, None])

    def mean(self, surface: Floats) -> Floats:
        """Average a surface of sexes by locations by years over each point's span."""
        return (surface[self.sexes, self.rows] * self.weights).sum(axis=1)


def at_points(surface: Floats, points: pl.DataFrame, panel: Panel) -> Floats:
    """Read a surface of sexes by locations by years at each point's sex, location and time."""
    female, male = (panel.at(by_sex, points) for by_sex in surface)
    return np.where(sex_index(points) == 1, male, female)
