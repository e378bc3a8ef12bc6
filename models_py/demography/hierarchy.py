"""Subnational units and their parents."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

COUNTRY_LEVEL = 3


def families(locations: pl.DataFrame) -> list[tuple[str, list[str]]]:
    """Each parent of subnational units with its children, from the top down.

    Rake in this order, and sum in the reverse.
    """
    children = (
        locations.filter(pl.col("level") > COUNTRY_LEVEL)
        .group_by("level", "parent_code")
        .agg(pl.col("location_code").sort())
        .sort("level", "parent_code")
    )
    return list(children.select("parent_code", "location_code").iter_rows())


def rake(children: NDArray[Any], parent: NDArray[Any]) -> NDArray[Any]:
    """Scale counts, with the children on the first axis, so that they sum to the parent's.

    Where the children sum to zero they share the parent's count equally.
    """
    total = children.sum(axis=0)
    equal = np.full_like(children, 1 / len(children))
    return np.divide(children, total, out=equal, where=total != 0) * parent
