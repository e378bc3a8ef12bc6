"""The version of the software and of the warehouse's format, and opening a warehouse by them."""

from datetime import UTC, datetime
from pathlib import Path

import duckdb
import polars as pl

from models_py import __version__
from models_py.errors import LexisError

# Raised when a public table changes so that older software would misread it.
FORMAT_VERSION = 1


def describe_run() -> pl.DataFrame:
    return pl.DataFrame(
        {
            "version": __version__,
            "format_version": FORMAT_VERSION,
            "built_at": datetime.now(UTC).replace(tzinfo=None, microsecond=0),
        }
    )


def connect_offline(path: Path | None = None) -> duckdb.DuckDBPyConnection:
    """A read-only connection to a file, or one in memory, that downloads no extension."""
    connection = duckdb.connect(path, read_only=True) if path else duckdb.connect()
    # Passed to connect(), this would clash with the caller's own connections to the file.
    connection.execute("set autoinstall_known_extensions = false")
    return connection


def open_warehouse(path: Path) -> duckdb.DuckDBPyConnection:
    """A read-only connection, once the file is known to be a warehouse that this version reads."""
    if not path.is_file():
        raise LexisError(f"There is no warehouse at {path}. Make one with: lexis build")
    try:
        connection = connect_offline(path)
    except duckdb.Error as error:
        raise LexisError(f"Could not open {path}: {error}") from error
    try:
        [(format_version, version)] = connection.sql(
            "select format_version, version from main.runs"
        ).fetchall()
    except (duckdb.Error, ValueError) as error:
        connection.close()
        raise LexisError(f"{path} is not a finished Lexis warehouse: it records no run.") from error
    if format_version > FORMAT_VERSION:
        connection.close()
        raise LexisError(
            f"{path} has format version {format_version}, written by Lexis {version}. This is "
            f"Lexis {__version__}, which reads format version {FORMAT_VERSION}: upgrade Lexis."
        )
    return connection
