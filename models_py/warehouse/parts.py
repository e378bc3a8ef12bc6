"""A dbt model is one table, so a fit with several results stacks them under a `part` column."""

from typing import TYPE_CHECKING

import polars as pl

from models_py.schemas.base import Frame

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation


def stack_parts(**parts: pl.DataFrame) -> pl.DataFrame:
    """One table of all the parts' rows; a column that a part lacks is null in its rows."""
    named = [frame.select(pl.lit(name).alias("part"), pl.all()) for name, frame in parts.items()]
    return pl.concat(named, how="diagonal_relaxed", rechunk=False)


def read_part(table: "DuckDBPyRelation", part: str, schema: type[Frame]) -> pl.DataFrame:
    """One part of a stacked table, with the columns and types of its schema."""
    columns = schema.to_schema().columns
    rows = table.filter(f"part = '{part}'").select(", ".join(f'"{name}"' for name in columns)).pl()
    return rows.cast({name: column.dtype.type for name, column in columns.items()})
