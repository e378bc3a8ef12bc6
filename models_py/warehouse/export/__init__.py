"""Copies of the public tables: Parquet, CSV, Excel and PostgreSQL."""

import duckdb

from models_py.errors import LexisError
from models_py.warehouse.export.files import SHEET_ROWS, to_csv, to_parquet, to_xlsx
from models_py.warehouse.export.postgres import to_postgres

EXPORTERS = {"parquet": to_parquet, "csv": to_csv, "xlsx": to_xlsx, "postgres": to_postgres}
PUBLIC_TABLES = """
    select table_name, any_value(estimated_size), bool_or(data_type like '%[]')
    from duckdb_tables inner join duckdb_columns using (database_name, schema_name, table_name)
    where schema_name = 'main' group by all order by all
"""


def choose_tables(
    warehouse: duckdb.DuckDBPyConnection, to: str, named: str | None
) -> tuple[list[str], dict[str, str]]:
    """The tables to export, and why any other public table is left out unless it is named."""
    public = {name: (rows, lists) for name, rows, lists in warehouse.sql(PUBLIC_TABLES).fetchall()}
    if named:
        tables = list(dict.fromkeys(name.strip() for name in named.split(",")))
        if unknown := [name for name in tables if name not in public]:
            raise LexisError(f"No public table {unknown[0]!r}. There are: {', '.join(public)}.")
        return tables, {}
    left_out = {}
    for name, (rows, has_lists) in public.items():
        if has_lists and to in ("csv", "xlsx"):
            left_out[name] = "its lists of draws suit Parquet or PostgreSQL"
        elif to == "xlsx" and rows > SHEET_ROWS:
            left_out[name] = f"its {rows:,} rows need several sheets; name it in --tables"
    return [name for name in public if name not in left_out], left_out
