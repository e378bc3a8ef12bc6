"""The public tables of a warehouse. A few of them are views."""

from typing import NamedTuple

import duckdb

COLUMNS = """
    with relations as (
        select schema_name, table_name, comment from duckdb_tables
        union all
        select schema_name, view_name, comment from duckdb_views
    )
    select table_name, relations.comment, column_name, data_type, duckdb_columns.comment
    from duckdb_columns inner join relations using (schema_name, table_name)
    where schema_name = 'main' order by table_name, column_index
"""


class Column(NamedTuple):
    name: str
    data_type: str
    comment: str


class Table(NamedTuple):
    comment: str
    columns: list[Column]


def public_tables(warehouse: duckdb.DuckDBPyConnection) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for name, comment, column, data_type, about in warehouse.sql(COLUMNS).fetchall():
        table = tables.setdefault(name, Table((comment or "").strip(), []))
        table.columns.append(Column(column, data_type, about or ""))
    return tables
