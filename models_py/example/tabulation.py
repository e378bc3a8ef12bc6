"""Counts by single age, put into the age groups of a published table."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

Row = dict[str, object]


def abridged(open_age: int) -> list[int]:
    return [0, 1, *range(5, open_age + 1, 5)]


def group(counts: NDArray[Any], starts: Sequence[int]) -> NDArray[Any]:
    """Sum the last axis into groups that begin at `starts`; the last one is open."""
    return np.add.reduceat(counts, starts, axis=-1)


def labels(starts: Sequence[int]) -> tuple[str, ...]:
    return _labels(tuple(starts))


@cache
def _labels(starts: tuple[int, ...]) -> tuple[str, ...]:
    closed = [str(a) if b - a == 1 else f"{a}-{b - 1}" for a, b in pairwise(starts)]
    return (*closed, f"{starts[-1]}+")
