"""Keeping users' text as text, in SQL and in the CSV files that spreadsheets open."""

from pathlib import Path

import duckdb

# Spreadsheets run a CSV cell that starts like this as a formula. A leading ' keeps it text.
FORMULA_START = r"^([=+\-@\t\r])"


def quote(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: object) -> str:
    return "'" + str(text).replace("'", "''") + "'"


def write_csv(rows: duckdb.DuckDBPyRelation, path: Path) -> None:
    columns = [
        f"regexp_replace({quote(name)}, {literal(FORMULA_START)}, '''\\1') as {quote(name)}"
        if str(dtype) == "VARCHAR"
        else quote(name)
        for name, dtype in zip(rows.columns, rows.dtypes, strict=True)
    ]
    rows.select(", ".join(columns)).write_csv(str(path), header=True)
