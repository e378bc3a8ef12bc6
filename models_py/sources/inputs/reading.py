"""Reads a set of input files into one clean table a kind, gathering every problem on the way."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import polars as pl
from polars import col

from models_py.sources.inputs.cells.places import Places
from models_py.sources.inputs.columns import parse_table
from models_py.sources.inputs.consistency import reconcile
from models_py.sources.inputs.context import add_context
from models_py.sources.inputs.downloads import read_download
from models_py.sources.inputs.folder import InputFile, place_in_name
from models_py.sources.inputs.header import Header, find_header
from models_py.sources.inputs.hierarchy import place_in_hierarchy
from models_py.sources.inputs.kinds import KINDS, Kind
from models_py.sources.inputs.layout import TextTable, arrange
from models_py.sources.inputs.magnitudes import check_magnitudes
from models_py.sources.inputs.rules import check_rows
from models_py.sources.problems import InputError, Problem
from models_py.sources.tabular.content import load
from models_py.sources.tabular.sheets import read_sheets

RETROSPECTIVE = (
    "birth_history",
    "summary_birth_history",
    "sibling_history",
    "orphanhood",
    "survey",
)


@dataclass
class Reading:
    """Clean rows by kind, for the kinds that have files."""

    tables: dict[str, pl.DataFrame] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    places: Places = field(default_factory=Places)

    def raise_errors(self) -> None:
        if any(problem.level == "error" for problem in self.problems):
            raise InputError(problem for problem in self.problems if problem.level != "info")


def read_inputs(files: Sequence[InputFile]) -> Reading:
    """Read the files of every tabular kind. Locations come first, since the others name them."""
    reading = Reading()
    for kind in sorted(KINDS.values(), key=lambda kind: kind.name != "locations"):
        own = [file for file in files if file.kind == kind.name]
        parts = [part for file in own for part in _read_file(file, kind, reading)]
        if not parts:
            continue
        rows, problems = reconcile(_with_sources(pl.concat(parts), kind), kind)
        reading.problems += problems
        if kind.name == "locations":
            rows, problems = place_in_hierarchy(rows)
            reading.problems += problems
            names = rows.select("location_code", "location_name")
            reading.places = Places(dict(names.iter_rows()))
        reading.tables[kind.name] = rows
    reading.problems += check_magnitudes(reading.tables)
    return reading


def _read_file(file: InputFile, kind: Kind, reading: Reading) -> Iterator[pl.DataFrame]:
    try:
        content = load(file.path, file.file)
        if download := read_download(content, kind, reading.places):
            reading.problems += download[1]
            yield download[0]
            return
        sheets = read_sheets(content)
    except InputError as error:
        reading.problems += error.problems
        return
    headers = [find_header(sheet, kind) for sheet in sheets]
    if not any(headers):
        is_empty = all(sheet.cells.is_empty() for sheet in sheets)
        cause = "the file is empty" if is_empty else f"no row is a header of {kind.name}"
        reading.problems.append(Problem(file.file, 1, cause, _header_remedy(kind)))
        return
    for sheet, header in zip(sheets, headers, strict=True):
        reading.problems += sheet.warnings
        if header is None:
            cause = f"the sheet has no header of {kind.name}, so it was not read"
            reading.problems.append(Problem(sheet.file, None, cause, "", "warning"))
            continue
        table = arrange(sheet, header, kind, reading.places)
        named_place = place_in_name(file.path, reading.places)
        add_context(table, kind, sheet.name, named_place, reading.places)
        if _has_columns(table, header, kind):
            rows = parse_table(table, kind, reading.places)
            check_rows(table, rows, kind)
            yield rows
        reading.problems += table.problems


def _header_remedy(kind: Kind) -> str:
    required = [field.name for field in kind.fields if field.required]
    optional = [field.name for field in kind.fields if not field.required]
    may = f", and may have {', '.join(optional)}" if optional else ""
    return f"A file of {kind.name} needs the columns {', '.join(required)}{may}."


def _has_columns(table: TextTable, header: Header, kind: Kind) -> bool:
    missing = [f.name for f in kind.fields if f.required and f.name not in table.rows.columns]
    if missing:
        table.report(header.row, f"no column named {' or '.join(missing)}", _header_remedy(kind))
    elif table.rows.is_empty():
        table.report(header.row, "there are no rows under the header", "", "warning")
    return not missing and not table.rows.is_empty()


def _with_sources(rows: pl.DataFrame, kind: Kind) -> pl.DataFrame:
    """Name unnamed sources. A survey was collected no earlier than the last year it reports."""
    if kind.value is None:
        return rows
    unnamed = "User " + col("source_type").str.replace_all("_", " ")
    year = col("year") if "year" in rows.columns else col("time").floor().cast(pl.Int64)
    latest = year.max().over("location_code", "source", "source_type")
    is_survey = col("source_type").is_in(RETROSPECTIVE) & col("source").is_not_null()
    return rows.with_columns(
        col("source").fill_null(unnamed),
        col("collected_year").fill_null(
            pl.when(is_survey & pl.lit(kind.name == "rates")).then(latest).otherwise(year)
        ),
    )
