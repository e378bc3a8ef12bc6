"""Parquet, Stata and SPSS files: tables with named, typed columns."""

import io
from collections.abc import Callable
from typing import Any

import polars as pl

from models_py.sources.tabular import limits
from models_py.sources.tabular.content import Content

Keep = Callable[[str], bool]
Labels = dict[str, dict[str, str]]


def read_columns(content: Content, keep: Keep | None = None) -> pl.DataFrame:
    """The columns whose lower-case names pass `keep`, as text; coded values stay codes."""
    if content.format == "parquet":
        frame = _read_parquet(content, keep)
    else:
        described = _read_statistical(content, metadataonly=True)[1]
        limits.require_shape(content.file, described.number_rows or 0, described.number_columns)
        frame = _read_statistical(content, usecols=_kept(described.column_names, keep))[0]
    return pl.DataFrame([_as_text(column) for column in frame])


def read_labels(content: Content) -> Labels:
    """The labels of each coded column, by lower-case name and code."""
    if content.format not in ("stata", "spss"):
        return {}
    labelled = _read_statistical(content, metadataonly=True)[1].variable_value_labels
    return {
        name.lower(): {str(code).removesuffix(".0"): label for code, label in labels.items()}
        for name, labels in labelled.items()
    }


def _kept(names: list[str], keep: Keep | None) -> list[str]:
    return [name for name in names if keep is None or keep(name.lower())]


def _read_parquet(content: Content, keep: Keep | None) -> pl.DataFrame:
    import pyarrow.parquet as pq

    described = pq.read_metadata(io.BytesIO(content.data))
    limits.require_shape(content.file, described.num_rows, described.num_columns)
    size = sum(described.row_group(i).total_byte_size for i in range(described.num_row_groups))
    limits.require_within(content.file, "bytes when unpacked", size, limits.MAX_UNPACKED_BYTES)
    names = list(pl.read_parquet_schema(io.BytesIO(content.data)))
    return pl.read_parquet(io.BytesIO(content.data), columns=_kept(names, keep))


def _read_statistical(content: Content, **options: Any) -> tuple[Any, Any]:
    import pyreadstat

    read = pyreadstat.read_dta if content.format == "stata" else pyreadstat.read_sav
    return read(io.BytesIO(content.data), output_format="polars", **options)


def _as_text(column: pl.Series) -> pl.Series:
    if column.dtype.is_float():
        return column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    if column.dtype == pl.Object:
        values = [None if value is None else str(value) for value in column]
        return pl.Series(column.name, values, pl.String)
    return column.cast(pl.String)
