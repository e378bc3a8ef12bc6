"""Writing a fit's result piece by piece, so that the whole is never in memory."""

from collections.abc import Iterable
from itertools import chain

import polars as pl
import pyarrow as pa


def stream(frames: Iterable[pl.DataFrame]) -> pa.RecordBatchReader:
    """One or more frames with the same columns, as a table that a dbt model may return."""
    tables = (frame.to_arrow(compat_level=pl.CompatLevel.oldest()) for frame in frames)
    first = next(tables)
    batches = (batch for table in chain([first], tables) for batch in table.to_batches())
    return pa.RecordBatchReader.from_batches(first.schema, batches)
