"""Results kept between builds, keyed by the function, the content of its input and the code."""

import hashlib
import io
import pickle
import shutil
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from models_py.cache import cache_folder, code_version, written_whole

DIGEST_BYTES = 32
VERSIONS_KEPT = 3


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


@cache
def _results_folder(results: Path) -> Path:
    """This code version's folder. Those of versions long out of use are removed."""
    folder = results / code_version()
    folder.mkdir(exist_ok=True)
    folder.touch()
    for old in sorted(results.iterdir(), key=lambda path: -path.stat().st_mtime)[VERSIONS_KEPT:]:
        shutil.rmtree(old, ignore_errors=True)
    return folder


class StoredResult:
    """The cache entry for one call. A damaged entry counts as missing, and is written again."""

    def __init__(self, function: Callable[[Any], Any], item: Any) -> None:
        self.path = _results_folder(cache_folder("results")) / content_key((function, item))
        self.value: Any = None

    def load(self) -> bool:
        if not self.path.exists():
            return False
        stored = self.path.read_bytes()
        digest, payload = stored[:DIGEST_BYTES], stored[DIGEST_BYTES:]
        if hashlib.sha256(payload).digest() != digest:
            return False
        self.value = pickle.loads(payload)
        return True

    def save(self, value: Any) -> None:
        payload = pickle.dumps(value)
        self.path.parent.mkdir(exist_ok=True)
        with written_whole(self.path) as scratch:
            scratch.write_bytes(hashlib.sha256(payload).digest() + payload)
