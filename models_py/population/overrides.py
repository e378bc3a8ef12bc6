"""The parameters of the population models that the table of hyperparameters can set."""

import re

import polars as pl

from models_py.errors import LexisError

MODEL = "population"

# The least and greatest value of each parameter. A name with YEAR concerns one census.
RANGES = {
    "smoothing": (0, 2),
    "smoothing_YEAR": (0, 2),
    "territory_share_YEAR": (0.01, 100),
    "census_sd": (0.001, 1),
    "time_correlation": (0, 0.999),
    "age_correlation": (0, 0.999),
    "drop_age": (50, 95),
    "baseline_max_age": (20, 95),
    "baseline_rescale": (0, 1),
}


class Overrides:
    """The population rows of the hyperparameters. A row without a location applies to all."""

    def __init__(self, hyperparameters: pl.DataFrame | None = None) -> None:
        self._values: dict[str | None, dict[str, float]] = {}
        if hyperparameters is None:
            return
        rows = hyperparameters.filter(pl.col("model") == MODEL).sort("parameter", "value")
        for code, name, value in rows.select("location_code", "parameter", "value").iter_rows():
            _check(name, value, code)
            self._values.setdefault(code, {})[name] = value

    def of(self, location_code: str) -> dict[str, float]:
        """The parameters that are set for a location."""
        return {**self._values.get(None, {}), **self._values.get(location_code, {})}


def _check(name: str, value: float, location_code: str | None) -> None:
    where = f"The population hyperparameter '{name}' of {location_code or 'all locations'}"
    bounds = RANGES.get(re.sub(r"_\d{4}$", "_YEAR", name))
    if bounds is None:
        raise LexisError(f"{where} is not known. Use one of: {', '.join(RANGES)}.")
    if not bounds[0] <= value <= bounds[1]:
        raise LexisError(f"{where} is {value}. It must be from {bounds[0]} to {bounds[1]}.")
