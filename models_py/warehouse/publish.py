"""Putting a finished warehouse in place: one writer at a time, and all or nothing."""

import os
import shutil
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

import duckdb
from filelock import FileLock, Timeout

from models_py.errors import LexisError
from models_py.sql_text import literal, quote
from models_py.warehouse.versions import connect_offline, open_warehouse

STORAGE_VERSION = "v1.2.0"  # as in profiles.yml
COPY_MEMORY = "2GB"
TABLES_AT_ONCE = 2
# Large fits that are published empty: the public tables repeat the first four, and
# pass two replaces the others.
SUPERSEDED = {
    "fit_life_tables",
    "fit_forecast",
    "fit_fertility_results",
    "fit_population_summaries",
    "fit_baseline_tables_first",
    "fit_mortality_rates_first",
}
WORKING_TABLES = """
    select schema_name, table_name, bool_or(data_type = 'FLOAT[]' and column_name = 'draws')
    from duckdb_columns inner join duckdb_tables using (database_name, schema_name, table_name)
    where database_name = 'working' group by all order by all
"""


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
    """Copy the working file without the fits' draws and repeats, and rename the copy.

    Readers of the old file keep it until they reconnect.
    """
    compact = working.with_name("published.duckdb")
    with connect_offline() as connection:
        connection.execute(f"set memory_limit = '{COPY_MEMORY}'")
        connection.execute("set fsync_mode = 'none'")  # the finished file is synced, once
        connection.execute(f"set temp_directory = {literal(working.with_name('spill'))}")
        connection.execute(f"attach {literal(working)} as working (read_only)")
        connection.execute(
            f"attach {literal(compact)} as published (storage_version '{STORAGE_VERSION}')"
        )
        connection.execute("copy from database working to published (schema)")
        tables = connection.sql(WORKING_TABLES).fetchall()
        _copy_tables(connection, [_Table(*table) for table in tables if table[1] not in SUPERSEDED])
        connection.execute("checkpoint published")
    replace_durably(compact, database)


class _Table(NamedTuple):
    schema: str
    name: str
    has_draws: bool

    @property
    def keeps_draws(self) -> bool:
        return self.has_draws and self.schema == "main"


def _copy_tables(connection: duckdb.DuckDBPyConnection, tables: list[_Table]) -> None:
    def copy(table: _Table) -> None:
        name = f"{quote(table.schema)}.{quote(table.name)}"
        columns = "* replace (null as draws)" if table.has_draws and not table.keeps_draws else "*"
        with connection.cursor() as cursor:
            cursor.execute(f"insert into published.{name} select {columns} from working.{name}")

    # Random numbers do not compress: trying makes them larger, and slower to write.
    connection.execute("set force_compression = 'uncompressed'")
    for table in tables:
        if table.keeps_draws:
            copy(table)
    connection.execute("checkpoint published")
    connection.execute("set force_compression = 'auto'")
    # DuckDB gives a small table one thread.
    with ThreadPoolExecutor(TABLES_AT_ONCE) as threads:
        list(threads.map(copy, [table for table in tables if not table.keeps_draws]))


def replace_durably(finished: Path, database: Path) -> None:
    with finished.open("rb+") as file:
        os.fsync(file.fileno())
    # A log left by a client that wrote to the old file would be replayed into the new one.
    database.with_name(f"{database.name}.wal").unlink(missing_ok=True)
    finished.replace(database)
