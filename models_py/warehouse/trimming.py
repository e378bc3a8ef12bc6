"""Making a working file small enough to publish."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import duckdb

from models_py.sql_text import literal, quote
from models_py.warehouse.versions import connect_offline

STORAGE = "storage_version 'v1.2.0'"  # as in profiles.yml
MEMORY = "2GB"
TABLES_AT_ONCE = 2
# DuckDB gives back the space of dropped data only by a copy, which takes 30 seconds a gigabyte.
BYTES_WORTH_A_COPY = 250_000_000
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
TABLES = """
    select schema_name, table_name, bool_or(data_type = 'FLOAT[]' and column_name = 'draws')
    from duckdb_columns inner join duckdb_tables using (database_name, schema_name, table_name)
    where database_name = 'working' group by all order by all
"""
FREE_BYTES = """
    select free_blocks * block_size from pragma_database_size() where database_name = 'working'
"""


def trimmed(working: Path) -> Path:
    """Drop the fits' draws and repeats. The answer is this file, or a smaller copy beside it."""
    with connect_offline() as connection:
        connection.execute(f"set memory_limit = '{MEMORY}'")
        connection.execute("set fsync_mode = 'none'")  # the finished file is synced, once
        connection.execute(f"set temp_directory = {literal(working.with_name('spill'))}")
        connection.execute(f"attach {literal(working)} as working ({STORAGE})")
        public_draws: list[str] = []
        others: list[str] = []
        for schema, table, has_draws in connection.sql(TABLES).fetchall():
            name = f"{quote(schema)}.{quote(table)}"
            if table in SUPERSEDED:
                blank = f"from working.{name} limit 0"
                connection.execute(f"create or replace table working.{name} as {blank}")
            elif has_draws and schema != "main":
                connection.execute(
                    f"alter table working.{name} alter draws type float[] using null"
                )
            (public_draws if has_draws and schema == "main" else others).append(name)
        connection.execute("checkpoint working")
        [(free,)] = connection.sql(FREE_BYTES).fetchall()
        if free < BYTES_WORTH_A_COPY:
            return working
        compact = working.with_name("compact.duckdb")
        connection.execute(f"attach {literal(compact)} as compact ({STORAGE})")
        _copy(connection, public_draws, others)
        return compact


def _copy(
    connection: duckdb.DuckDBPyConnection, public_draws: list[str], others: list[str]
) -> None:
    def copy(name: str) -> None:
        with connection.cursor() as cursor:
            cursor.execute(f"insert into compact.{name} from working.{name}")

    connection.execute("copy from database working to compact (schema)")
    # Random numbers do not compress: trying makes them larger, and slower to write.
    connection.execute("set force_compression = 'uncompressed'")
    for name in public_draws:
        copy(name)
    connection.execute("checkpoint compact")
    connection.execute("set force_compression = 'auto'")
    # DuckDB gives a small table one thread.
    with ThreadPoolExecutor(TABLES_AT_ONCE) as threads:
        list(threads.map(copy, others))
    connection.execute("checkpoint compact")
