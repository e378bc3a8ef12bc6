"""Results kept between builds, keyed by the function, the content of its input and the code."""

import hashlib
import io
import pickle
from collections.abc import Callable
from typing import Any

import numpy as np
import polars as pl

from models_py.cache import StoredValue


class _ContentPickler(pickle.Pickler):
    """Writes equal values as equal bytes, however they are laid out in memory."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, pl.Series):
            value = value.to_frame()
        if isinstance(value, pl.DataFrame):
            rows = value.hash_rows().to_numpy().tobytes() if value.width else b""
            return tuple, ((str(value.schema), rows),)
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return tuple, ((value.dtype.str, value.shape, value.tobytes()),)
        return NotImplemented


def content_key(value: Any) -> str:
    buffer = io.BytesIO()
    pickler = _ContentPickler(buffer, protocol=5)
    pickler.fast = True  # no memo: two equal strings and one string twice must look alike
    pickler.dump(value)
    return hashlib.sha256(buffer.getbuffer()).hexdigest()


def stored_result(function: Callable[[Any], Any], item: Any) -> StoredValue:
    """The cache's entry for one call."""
    return StoredValue("results", content_key((function, item)))
