"""Making subnational units agree with their parents."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from models_py.demography.hierarchy import families, rake
from models_py.settings import Settings


def reconcile(
    rates: Mapping[str, NDArray[Any]],
    weights: Mapping[str, NDArray[Any]],
    locations: pl.DataFrame,
    settings: Settings,
) -> dict[str, NDArray[Any]]:
    """Scale units' rates until their weighted mean is the parent's, or make the parent that mean.

    With women as the weights, the units' births then add up to the parent's.
    """
    result = dict(rates)
    is_summed = settings.subnational == "sum"
    for parent, children in families(locations)[:: -1 if is_summed else 1]:
        weight = np.stack([weights[code] for code in children])
        counts = np.stack([result[code] for code in children]) * weight
        if is_summed:
            result[parent] = counts.sum(axis=0) / weight.sum(axis=0)
        else:
            raked = rake(counts, result[parent] * weight.sum(axis=0)) / weight
            result.update(zip(children, raked, strict=True))
    return result
