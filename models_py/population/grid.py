"""The grid on which population is estimated: 1 July of each year, two sexes, ages 0 to 95+."""

from collections.abc import Mapping

import numpy as np
import polars as pl
from numpy.typing import NDArray

from models_py.demography.ages import POPULATION_AGES, SEXES
from models_py.stats.arrays import Floats
from models_py.stats.grids import from_grid, to_grid

Ints = NDArray[np.int64]

AGES = POPULATION_AGES.astype(np.int64)
OPEN_AGE = int(AGES[-1])
MID_YEAR = 0.5
WORKING_AGES = range(15, 65)


def at_time(yearly: Floats, position: float) -> Floats:
    """Interpolate linearly along the first axis, `position` years after its first date."""
    before = min(int(position), len(yearly) - 2)
    return yearly[before] + (position - before) * (yearly[before + 1] - yearly[before])


def by_location(frame: pl.DataFrame) -> dict[str, pl.DataFrame]:
    """The rows of each location, in the order of their codes."""
    parts = frame.partition_by("location_code", as_dict=True)
    return {str(code): parts[code,] for (code,) in sorted(parts)}


def to_arrays(frame: pl.DataFrame, years: Ints, value: str = "population") -> dict[str, Floats]:
    """One (year, sex, age) array for each location of a long frame."""
    return {
        code: to_grid(rows, value, year=years, sex=SEXES, age=AGES)
        for code, rows in by_location(frame).items()
    }


def to_frame(years: Ints, **values: Mapping[str, Floats]) -> pl.DataFrame:
    """The long frame of (year, sex, age) arrays by location. Dates after `years` are left off."""
    codes = sorted(next(iter(values.values())))
    shape = (len(codes), len(years), len(SEXES), len(AGES))
    columns = {
        name: np.array([arrays[code][: len(years)] for code in codes]).reshape(shape)
        for name, arrays in values.items()
    }
    locations = pl.Series(codes, dtype=pl.String)
    return from_grid(
        {"location_code": locations, "year": years, "sex": SEXES, "age": AGES}, **columns
    )
