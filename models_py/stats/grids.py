"""Conversions between long frames and arrays with one axis a key column."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from models_py.stats.draws import from_matrix, to_matrix

Labels = Sequence[Any] | NDArray[Any] | pl.Series

_ROWS_AT_ONCE = 2_000_000


def to_grid(frame: pl.DataFrame, value: str, fill: float = np.nan, **axes: Labels) -> NDArray[Any]:
    """Spread a column over the named axes, in their order; a column of draws adds a last axis.

    Rows whose keys are not on the axes are passed over, and cells with no row get `fill`.
    """
    shape = tuple(len(labels) for labels in axes.values())
    cell = pl.lit(0, dtype=pl.Int64)
    for name, labels in axes.items():
        cell = cell * len(labels) + _position(name, labels, frame.schema[name])
    grid, is_filled, filled = np.empty(0), np.zeros(math.prod(shape), dtype=bool), 0
    for first in range(0, frame.height or 1, _ROWS_AT_ONCE):
        rows = frame.slice(first, _ROWS_AT_ONCE).select(cell.alias("_cell"), value).drop_nulls()
        cells, values = rows["_cell"].to_numpy(), _values(rows[value])
        if not filled:  # the first rows say how many draws there are
            grid = np.full((len(is_filled), *values.shape[1:]), fill, dtype=values.dtype)
        if len(cells):
            grid[cells], is_filled[cells] = values, True
            filled += len(cells)
    if filled > np.count_nonzero(is_filled):
        raise ValueError(f"several rows of {value} share one cell of {', '.join(axes)}")
    return grid.reshape(*shape, *grid.shape[1:])


def _position(name: str, labels: Labels, dtype: pl.DataType) -> pl.Expr:
    """Where a column's value stands among the labels; null if it is not one."""
    keys = pl.Series(labels, strict=False).cast(dtype)
    if dtype.is_integer() and len(keys) and (np.diff(keys.to_numpy()) == 1).all():
        offset = pl.col(name).cast(pl.Int64) - keys[0]
        return pl.when(offset.is_between(0, len(keys) - 1)).then(offset)
    positions = pl.int_range(len(keys), eager=True)
    return pl.col(name).replace_strict(keys, positions, default=None, return_dtype=pl.Int64)


def _values(column: pl.Series) -> NDArray[Any]:
    return to_matrix(column) if column.dtype.is_nested() else column.cast(pl.Float64).to_numpy()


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
