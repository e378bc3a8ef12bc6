"""The folder where downloads and reusable results are kept between builds."""

import hashlib
import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from importlib.metadata import version
from pathlib import Path

NUMERICAL_LIBRARIES = ("numpy", "scipy", "polars", "pymc")


def cache_folder(name: str) -> Path:
    """A subfolder of $LEXIS_CACHE, by default `lexis` in the user's cache folder."""
    default = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "lexis"
    folder = Path(os.environ.get("LEXIS_CACHE") or default).resolve() / name
    folder.mkdir(parents=True, exist_ok=True)
    return folder


@contextmanager
def written_whole(target: Path) -> Iterator[Path]:
    """A scratch path that takes the target's place only if the block ends without an error."""
    scratch = target.with_name(f".{uuid.uuid4().hex}{target.suffix}")
    try:
        yield scratch
        scratch.replace(target)
    finally:
        scratch.unlink(missing_ok=True)


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@cache
def code_version(subpackage: str = "") -> str:
    """A digest of the source code and numerical libraries, on which cached results depend."""
    digest = hashlib.sha256(" ".join(map(version, NUMERICAL_LIBRARIES)).encode())
    for path in sorted((Path(__file__).parent / subpackage).rglob("*.py")):
        digest.update(path.read_bytes())
    return digest.hexdigest()[:16]
