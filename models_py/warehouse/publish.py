"""Putting a finished warehouse in place: one writer at a time, and all or nothing."""

import os
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb
from filelock import FileLock, Timeout

from models_py.errors import LexisError
from models_py.warehouse.trimming import trimmed
from models_py.warehouse.versions import connect_offline, open_warehouse


@contextmanager
def staging_folder(database: Path) -> Iterator[Path]:
    """An empty folder beside the database, held by this process alone and removed afterwards.

    The lock is the operating system's, so a killed build leaves none behind.
    """
    if database.is_dir():
        raise LexisError(f"{database} is a folder. --database names the warehouse's file.")
    database.parent.mkdir(parents=True, exist_ok=True)
    lock = FileLock(database.with_name(f".{database.name}.lock"), timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise LexisError(
            f"Another build is writing {database}. Wait for it, or choose another --database."
        ) from None
    folder = database.with_name(f".{database.name}.lexis-build")
    try:
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        yield folder
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        lock.release()


def check_replaceable(database: Path) -> None:
    """Refuse to overwrite what is not ours, or a warehouse of a newer format."""
    if not database.exists():
        return
    try:
        with connect_offline(database) as connection:
            tables = {
                name
                for (name,) in connection.sql("select table_name from duckdb_tables").fetchall()
            }
    except duckdb.Error as error:
        if "lock" in str(error).lower():
            return  # A client has it open for writing; the rename does not disturb that client.
        raise LexisError(
            f"{database} is not a DuckDB file, or is damaged. Remove it or choose another "
            "--database."
        ) from error
    if "runs" in tables:
        open_warehouse(database).close()
    elif tables and "int_settings" not in tables:  # which an unfinished `dbt build` has
        raise LexisError(f"{database} is not a Lexis warehouse. Choose another --database.")


def publish(working: Path, database: Path) -> None:
    """Trim the working file and rename it. Readers of the old file keep it until they reconnect."""
    replace_durably(trimmed(working), database)


def replace_durably(finished: Path, database: Path) -> None:
    with finished.open("rb+") as file:
        os.fsync(file.fileno())
    # A log left by a client that wrote to the old file would be replayed into the new one.
    database.with_name(f"{database.name}.wal").unlink(missing_ok=True)
    finished.replace(database)
