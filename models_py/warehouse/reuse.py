"""Results kept between builds, keyed by the function, the content of its input and the code."""

import hashlib
import io
import pickle
from collections.abc import Callable
from typing import Any, ParamSpec, TypeVar

import numpy as np
import polars as pl

from models_py.cache import StoredValue

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")


class _ContentPickler(pickle.Pickler):
    """Writes equal values as equal bytes, however they are laid out in memory."""

    rows_are_ordered = True

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, pl.Series):
            value = value.to_frame()
        if isinstance(value, pl.DataFrame):
            rows = value.hash_rows().to_numpy() if value.width else np.empty(0)
            ordered = rows if self.rows_are_ordered else np.sort(rows)
            return tuple, ((str(value.schema), hashlib.sha256(ordered.tobytes()).digest()),)
        if isinstance(value, np.ndarray) and not value.dtype.hasobject:
            return tuple, ((value.dtype.str, value.shape, value.tobytes()),)
        return NotImplemented


def content_key(value: Any, rows_are_ordered: bool = True) -> str:
    buffer = io.BytesIO()
    pickler = _ContentPickler(buffer, protocol=5)
    pickler.rows_are_ordered = rows_are_ordered
    pickler.fast = True  # no memo: two equal strings and one string twice must look alike
    pickler.dump(value)
    return hashlib.sha256(buffer.getbuffer()).hexdigest()


def stored_result(function: Callable[[Any], Any], item: Any) -> StoredValue:
    """The cache's entry for one call."""
    return StoredValue("results", content_key((function, item)))


def reused(fit: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """A whole fit, which is not run again on the same rows, in whatever order SQL gives them."""

    def run(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        stored = StoredValue("results", content_key((fit, args, kwargs), rows_are_ordered=False))
        if stored.load():
            return stored.value
        result = fit(*args, **kwargs)
        stored.save(result)
        return result

    return run
