"""Writing a fit's result piece by piece, so that the whole is never in memory."""

from collections.abc import Iterable
from itertools import chain

import polars as pl
import pyarrow as pa

from models_py.schemas.base import Frame
from models_py.warehouse.parts import stack_parts

ROWS_AT_ONCE = 250_000


def stream(frames: Iterable[pl.DataFrame]) -> pa.RecordBatchReader:
    """One or more frames with the same columns, as a table that a dbt model may return."""
    tables = (frame.to_arrow(compat_level=pl.CompatLevel.oldest()) for frame in frames)
    first = next(tables)
    batches = (batch for table in chain([first], tables) for batch in table.to_batches())
    return pa.RecordBatchReader.from_batches(first.schema, batches)


def stream_pieces(pieces: Iterable[object], **schemas: type[Frame]) -> pa.RecordBatchReader:
    """A result that comes in pieces. Each named field is checked by its schema, and is a part."""
    return stream(
        stack_parts(**{name: of.validate(getattr(piece, name)) for name, of in schemas.items()})
        for piece in pieces
    )


def stream_parts(**parts: pl.DataFrame) -> pa.RecordBatchReader:
    """`stack_parts` for large results, whose stack is mostly nulls that would take real memory."""
    blank = {name: frame.clear() for name, frame in parts.items()}
    slices = (
        stack_parts(**blank | {name: rows})
        for name, frame in parts.items()
        for rows in frame.iter_slices(ROWS_AT_ONCE)
    )
    return stream(chain([stack_parts(**blank)], slices))
