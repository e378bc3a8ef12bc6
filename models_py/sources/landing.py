"""The list of a build's files, and the landing of publishers' files as they are."""

from collections.abc import Iterator
from pathlib import Path

import polars as pl

from models_py.cache import cache_folder, checksum, code_version, written_whole
from models_py.errors import LexisError
from models_py.sources.download import catalogue, fetch
from models_py.sources.publishers import FORMATS

FILE_COLUMNS = (
    "file",
    "path",
    "checksum",
    "format",
    "origin",
    "publisher",
    "credit",
    "licence",
    "address",
)


def world_files(mirror: str | None) -> list[dict[str, str]]:
    """The catalogue's files, fetched and verified."""
    return [
        {
            "file": entry.file,
            "path": str(fetch(entry, mirror)),
            "checksum": entry.sha256,
            "format": entry.format,
            "origin": "public",
            "publisher": entry.publisher,
            "credit": entry.credit,
            "licence": entry.licence,
            "address": entry.address(),
        }
        for entry in catalogue()
    ]


def land(files: pl.DataFrame, format_name: str) -> Iterator[pl.DataFrame]:
    """The files of one publisher's format, one at a time, as text with file, checksum and row.

    The first frame is empty, so that a build with no such file still has the columns.
    """
    columns = FORMATS[format_name].columns.split()
    traced = ("file", "checksum", "origin")
    schema = {**dict.fromkeys([*columns, *traced], pl.String), "file_row": pl.Int64}
    yield pl.DataFrame(schema=schema)
    for file in files.filter(format=format_name).sort("file").iter_rows(named=True):
        trace = (pl.lit(file[name]).alias(name) for name in traced)
        yield _read_once(file).select(*columns, *trace, "file_row")


def _read_once(file: dict[str, str]) -> pl.DataFrame:
    """A file's rows, converted once and kept by checksum. A damaged conversion is made again."""
    name = f"{file['format']}-{file['checksum'][:24]}-{code_version('sources/publishers')}"
    folder = cache_folder("converted")
    for kept in folder.glob(f"{name}-*.parquet"):
        if kept.stem.endswith(checksum(kept)):
            return pl.read_parquet(kept)
    rows = _read(file)
    for outdated in folder.glob(f"{name.rpartition('-')[0]}-*"):
        outdated.unlink(missing_ok=True)
    with written_whole(folder / f"{name}.parquet") as scratch:
        rows.write_parquet(scratch)
        digest = checksum(scratch)
    (folder / f"{name}.parquet").replace(folder / f"{name}-{digest}.parquet")
    return rows


def _read(file: dict[str, str]) -> pl.DataFrame:
    layout = FORMATS[file["format"]]
    try:
        rows = layout.read(Path(file["path"]))
    except (ValueError, StopIteration, pl.exceptions.PolarsError) as error:
        raise LexisError(f"{file['file']} is not laid out as {file['format']}: {error}") from error
    missing = [name for name in layout.columns.split() if name not in rows.columns]
    if missing:
        raise LexisError(f"{file['file']} lacks the columns {', '.join(missing)}.")
    return rows.select(*layout.columns.split(), "file_row")
