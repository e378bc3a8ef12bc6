"""Parameters that a user may set for one location or for all."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from models_py.stats.arrays import Floats


def parameter_values(
    hyperparameters: pl.DataFrame,
    model: str,
    parameter: str,
    codes: Sequence[str],
    default: float | Floats,
) -> Floats:
    """Each location's value: its own row, else the row for every location, else the default."""
    rows = hyperparameters.filter(model=model, parameter=parameter)
    chosen = dict(rows.select("location_code", pl.col("value").cast(pl.Float64)).iter_rows())
    defaults = np.broadcast_to(default, len(codes))
    return np.array(
        [
            chosen.get(code, chosen.get(None, otherwise))
            for code, otherwise in zip(codes, defaults, strict=True)
        ],
        dtype=np.float64,
    )
