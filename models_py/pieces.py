"""Work that is done for a few locations at a time, so that memory does not grow with all."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TypeVar

import polars as pl

LOCATIONS_AT_ONCE = 50
BYTES_AT_ONCE = 30_000_000

Item = TypeVar("Item")
Frames = TypeVar("Frames", bound=tuple[pl.DataFrame, ...])


def runs(items: Sequence[Item], size: int = LOCATIONS_AT_ONCE) -> Iterator[list[Item]]:
    """The items in order, `size` at a time. No items are one empty run."""
    return (list(items[first : first + size]) for first in range(0, len(items) or 1, size))


def joined(pieces: Iterable[Frames]) -> Frames:
    """One named tuple of frames from one or more, field by field."""
    first, *others = pieces
    return type(first)(*(pl.concat(frames) for frames in zip(first, *others, strict=True)))


def gathered(pieces: Iterable[Frames]) -> Iterator[Frames]:
    """Join small pieces, since checking and storing one has a fixed cost."""
    waiting, size = [], 0
    for piece in pieces:
        waiting.append(piece)
        size += sum(int(frame.estimated_size()) for frame in piece)
        if size >= BYTES_AT_ONCE:
            yield joined(waiting)
            waiting, size = [], 0
    if waiting:
        yield joined(waiting)
