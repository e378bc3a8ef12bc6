"""Models' parameters: the user's overrides of any, and smoothing chosen by data density."""

import re
from collections.abc import Mapping, Sequence
from math import inf
from typing import NamedTuple

import numpy as np
import polars as pl

from models_py.errors import LexisError
from models_py.notes import NoteLog
from models_py.stats.arrays import Floats


class OverrideError(LexisError, ValueError):
    """An override names no parameter of its model, or gives one a value out of range."""


class Range(NamedTuple):
    """The values that a parameter may take."""

    low: float = -inf
    high: float = inf
    excludes_low: bool = False

    def holds(self, value: float) -> bool:
        return self.low <= value <= self.high and not (self.excludes_low and value == self.low)

    def __str__(self) -> str:
        if self.excludes_low:
            return f"above {self.low}" + (f" and at most {self.high}" if self.high < inf else "")
        return f"from {self.low} to {self.high}" if self.high < inf else f"at least {self.low}"


_SMOOTHING = {
    "time_weight": Range(0, excludes_low=True),
    "zeta": Range(0, 1, excludes_low=True),
    "scale": Range(0, excludes_low=True),
    "amplitude_factor": Range(0, excludes_low=True),
}


class Overrides:
    """One model's rows of a frame with model, location_code, parameter and value.

    A row without a location applies everywhere, and one with a location wins over it. `ranges`
    lists the model's parameters; a name ending in `_YEAR` stands for any year. A row that does
    not fit them is an error. With `notes` it is a warning there instead, for the models whose
    stored override files may hold such rows and must still build.
    """

    def __init__(
        self,
        rows: pl.DataFrame | None,
        model: str,
        ranges: Mapping[str, Range],
        notes: NoteLog | None = None,
    ) -> None:
        self._values: dict[str | None, dict[str, float]] = {}
        if rows is None:
            return
        own = rows.filter(model=model).select("location_code", "parameter", "value")
        for code, name, value in own.sort(pl.all()).iter_rows():
            if fault := _fault(name, value, ranges):
                where = code or "all locations"
                message = f"The {model} hyperparameter '{name}' of {where} {fault}."
                if notes is None:
                    raise OverrideError(message)
                notes.add(message, code)
            self._values.setdefault(code, {})[name] = value

    def of(self, location_code: str) -> dict[str, float]:
        """The parameters that are set for a location."""
        return {**self._values.get(None, {}), **self._values.get(location_code, {})}

    def values(self, name: str, codes: Sequence[str], default: float | Floats) -> Floats:
        """One parameter's value in each location. The default is one number, or one for each."""
        defaults = zip(codes, np.broadcast_to(default, len(codes)), strict=True)
        return np.array([self.of(code).get(name, usual) for code, usual in defaults], dtype=float)


def _fault(name: str, value: float, ranges: Mapping[str, Range]) -> str | None:
    allowed = ranges.get(re.sub(r"_\d{4}$", "_YEAR", name))
    if allowed is None:
        return f"is not known, so it can have no effect. Use one of: {', '.join(ranges)}"
    return None if allowed.holds(value) else f"is {value}. It must be {allowed}"


def choose_hyperparameters(
    density: pl.DataFrame,
    bins: pl.DataFrame,
    overrides: pl.DataFrame,
    model: str,
    extra: Mapping[str, float] | None = None,
) -> pl.DataFrame:
    """Give each row of `density` (location_code, density) its smoothing parameters.

    `bins` has model, min_density, time_weight, zeta and scale; `amplitude_factor` starts at 1
    and the model's `extra` parameters at the values given. `overrides` then replace them.
    """
    table = bins.filter(pl.col("model") == model).sort("min_density")
    if table.is_empty():
        raise ValueError(f"no smoothing parameters are listed for the model {model!r}")
    row = (
        table["min_density"]
        .cast(pl.Float64)
        .search_sorted(density["density"].cast(pl.Float64), side="right")
    )
    banded = table.select("time_weight", "zeta", "scale")[row - 1]
    defaults: dict[str, float | Floats] = {
        **{column.name: column.to_numpy() for column in banded},
        "amplitude_factor": 1.0,
        **(extra or {}),
    }
    given = Overrides(overrides, model, {name: _SMOOTHING.get(name, Range()) for name in defaults})
    codes = density["location_code"].to_list()
    return density.with_columns(
        pl.Series(name, given.values(name, codes, default)) for name, default in defaults.items()
    )
