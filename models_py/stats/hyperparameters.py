"""Smoothing parameters chosen by data density, then overridden by the user's rows."""

from collections.abc import Mapping

import polars as pl

_LIMITS = {
    "time_weight": (0.0, float("inf")),
    "zeta": (0.0, 1.0),
    "scale": (0.0, float("inf")),
    "amplitude_factor": (0.0, float("inf")),
}


def choose_hyperparameters(
    density: pl.DataFrame,
    bins: pl.DataFrame,
    overrides: pl.DataFrame,
    model: str,
    extra: Mapping[str, float] | None = None,
) -> pl.DataFrame:
    """Give each row of `density` (location_code, density) its parameters.

    `bins` has model, min_density, time_weight, zeta and scale; `amplitude_factor` starts at 1
    and the model's `extra` parameters at the values given. `overrides` has model,
    location_code, parameter and value: a row without a location applies everywhere, and one
    with a location wins over it.
    """
    table = bins.filter(pl.col("model") == model).sort("min_density")
    if table.is_empty():
        raise ValueError(f"no smoothing parameters are listed for the model {model!r}")
    row = (
        table["min_density"]
        .cast(pl.Float64)
        .search_sorted(density["density"].cast(pl.Float64), side="right")
    )
    defaults = {"amplitude_factor": 1.0, **(extra or {})}
    chosen = density.hstack(
        table.select(pl.col("time_weight", "zeta", "scale").cast(pl.Float64))[row - 1]
    ).with_columns(pl.lit(value, pl.Float64).alias(name) for name, value in defaults.items())

    own = overrides.filter(pl.col("model") == model).select("location_code", "parameter", "value")
    for location, name, value in own.sort(pl.all(), nulls_last=False).iter_rows():
        _check(model, name, value, known=[*_LIMITS, *(extra or {})])
        applies = pl.lit(True) if location is None else pl.col("location_code") == location
        chosen = chosen.with_columns(pl.when(applies).then(value).otherwise(name).alias(name))
    return chosen


def _check(model: str, name: str, value: float, known: list[str]) -> None:
    if name not in known:
        raise ValueError(
            f"hyperparameter override: {model!r} has no parameter {name!r}; "
            f"it has {', '.join(known)}"
        )
    low, high = _LIMITS.get(name, (-float("inf"), float("inf")))
    if not low < value <= high:
        raise ValueError(
            f"hyperparameter override: {name} of {model!r} is {value}, "
            f"but must be above {low} and at most {high}"
        )
