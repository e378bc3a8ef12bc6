"""Conversions between long frames and arrays with one axis a key column."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from models_py.stats.draws import from_matrix, to_matrix

Labels = Sequence[Any] | NDArray[Any] | pl.Series


def to_grid(frame: pl.DataFrame, value: str, fill: float = np.nan, **axes: Labels) -> NDArray[Any]:
    """Spread a column over the named axes, in their order; a column of draws adds a last axis.

    Rows whose keys are not on the axes are passed over, and cells with no row get `fill`.
    """
    shape = tuple(len(labels) for labels in axes.values())
    cell = pl.lit(0, dtype=pl.Int64)
    for name, labels in axes.items():
        keys = pl.Series(labels, strict=False).cast(frame.schema[name])
        positions = pl.int_range(len(keys), eager=True)
        cell = cell * len(keys) + pl.col(name).replace_strict(
            keys, positions, default=None, return_dtype=pl.Int64
        )
    rows = frame.select(cell.alias("_cell"), value).drop_nulls()
    if rows["_cell"].n_unique() < rows.height:
        raise ValueError(f"several rows of {value} share one cell of {', '.join(axes)}")
    column = rows[value]
    values = to_matrix(column) if column.dtype.is_nested() else column.cast(pl.Float64).to_numpy()
    grid = np.full((int(np.prod(shape)), *values.shape[1:]), fill, dtype=values.dtype)
    grid[rows["_cell"].to_numpy()] = values
    return grid.reshape(*shape, *values.shape[1:])


def from_grid(axes: Mapping[str, Labels], **arrays: NDArray[Any]) -> pl.DataFrame:
    """One row for each cell of the axes. An array with one more axis becomes a column of draws."""
    shape = tuple(len(labels) for labels in axes.values())
    positions = np.indices(shape).reshape(len(shape), -1)
    keys = [
        pl.Series(name, labels).gather(position)
        for (name, labels), position in zip(axes.items(), positions, strict=True)
    ]
    values = [
        from_matrix(array).alias(name)
        if array.ndim > len(shape)
        else pl.Series(name, np.broadcast_to(array, shape).ravel())
        for name, array in arrays.items()
    ]
    return pl.DataFrame([*keys, *values])
