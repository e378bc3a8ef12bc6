"""Reads one survey file."""

from collections.abc import Mapping
from pathlib import Path

import polars as pl

from models_py.sources.microdata import layouts, people
from models_py.sources.microdata.fields import FIRST_DATE_CODE, Fields
from models_py.sources.microdata.layouts import UNNUMBERED, Columns
from models_py.sources.problems import InputError, Problem
from models_py.sources.tabular.records import read_records

RECORD_TYPES: dict[str, type[pl.DataType]] = {
    "record": pl.String,
    "file_row": pl.Int64,
    "woman_id": pl.Int64,
    "cluster": pl.String,
    "stratum": pl.String,
    "weight": pl.Float64,
    "all_women_factor": pl.Float64,
    "interview_cmc": pl.Float64,
    "mother_birth_cmc": pl.Float64,
    "birth_cmc": pl.Float64,
    "sex": pl.String,
    "death_cmc": pl.Float64,
    "death_days": pl.Float64,
    "unusable": pl.String,
}
# Months to add to the dates of DHS files that keep the national calendar, by country.
CALENDAR_SHIFTS = {"ET": 92, "AF": 255, "NP": -681}
# Nepal's first survey counted its months from 2000 of its calendar, not from 1900.
_CENTURY = 1200
_MAP_REMEDY = "Name its column in survey_columns.csv."


def read_survey(
    path: Path, columns: Mapping[str, str] | None = None, *, file: str | None = None
) -> pl.DataFrame:
    """One row for each woman, child and sibling in a file with a row for each woman or birth.

    DHS and World Fertility Survey layouts are recognised; `columns` maps any of `FIELDS` to
    other columns. Weights come back with mean 1 and dates as Gregorian century-month codes.
    `unusable` says why a record cannot count towards mortality. Raises `InputError` with every
    problem in the file.
    """
    file, column_map = file or path.name, dict(columns or {})
    templates = [layouts.DHS_COUNTRY, *column_map.values()]
    templates += [t for layout in (layouts.DHS, layouts.WFS) for ts in layout.values() for t in ts]
    table = read_records(
        path, lambda name: any(layouts.matching(t, [name]) for t in templates), file=file
    )
    if table.is_empty():
        raise InputError([Problem(file, None, "the file has no survey records", _MAP_REMEDY)])
    filled = [name for name in table.columns if table[name].count() or name in column_map.values()]
    found = layouts.choose_columns(filled, column_map)
    problems = _layout_problems(found, column_map, file)
    if problems:
        raise InputError(problems)
    records = _records(table, found, file, problems)
    if problems:
        raise InputError(problems)
    return records.with_columns(pl.col("^.*_cmc$") + _calendar_shift(table, records))


def _layout_problems(found: Columns, column_map: Mapping[str, str], file: str) -> list[Problem]:
    problems = []
    for field, column in column_map.items():
        if field not in layouts.FIELDS:
            remedy = f"The fields are {', '.join(layouts.FIELDS)}."
            problems.append(Problem(file, None, f"the column map names no field: {field}", remedy))
        elif field not in found:
            cause = f"the column map reads {field} from {column}, which is missing or empty"
            problems.append(Problem(file, 1, cause, "Correct survey_columns.csv."))
    needed = ["interview_date"]
    needed += ["sibling_sex"] if "sibling_birth_date" in found else ["child_birth_date"]
    needed += [] if _rows_are_births(found) else ["woman_birth_date"]
    missing = [field for field in needed if field not in found and field not in column_map]
    return problems + [Problem(file, 1, f"no column holds {name}", _MAP_REMEDY) for name in missing]


def _rows_are_births(found: Columns) -> bool:
    return UNNUMBERED in found.get("child_birth_date", {})


def _records(
    table: pl.DataFrame, found: Columns, file: str, problems: list[Problem]
) -> pl.DataFrame:
    own = {f: slots for f, slots in found.items() if not f.startswith(("child_", "sibling_"))}
    fields = Fields(_by_slot(table, own), own, file, problems)
    if not _rows_are_births(found) and fields.has("woman_id"):
        ids = fields.text("woman_id")
        repeated = ids.is_not_null() & ~ids.is_first_distinct()
        fields.refuse(repeated, "woman_id", "is on an earlier row too", "Keep one row a woman.")
    women = people.respondents(fields)
    if women["weight"].sum() == 0:
        problems.append(Problem(file, None, "every weight is zero", _MAP_REMEDY))
    women = women.with_columns(pl.col("weight") / pl.col("weight").mean())

    parts = []
    if not _rows_are_births(found):
        parts.append(
            women.rename({"mother_birth_cmc": "birth_cmc"}).with_columns(
                record=pl.lit("woman"), sex=pl.lit("female")
            )
        )
    for record, read in (("child", people.children), ("sibling", people.siblings)):
        if f"{record}_birth_date" in found:
            theirs = {f: slots for f, slots in found.items() if f.startswith(record)}
            rows = _by_slot(table, theirs).filter(_is_used(record, theirs))
            rows = rows.join(women, on="file_row", maintain_order="left")
            parts.append(
                read(Fields(rows, theirs, file, problems)).with_columns(record=pl.lit(record))
            )
    typed = pl.concat([pl.DataFrame(schema=RECORD_TYPES), *parts], how="diagonal_relaxed")
    return typed.select(*RECORD_TYPES)


def _by_slot(table: pl.DataFrame, columns: Columns) -> pl.DataFrame:
    """One row for each row of the file and slot, with one column a field."""
    slots = sorted({slot for names in columns.values() for slot in names})
    return pl.concat(
        table.select(
            "file_row",
            pl.lit(slot).alias("slot"),
            *(
                (pl.col(names[slot]) if slot in names else pl.lit(None, pl.String)).alias(field)
                for field, names in columns.items()
            ),
        )
        for slot in slots
    )


def _is_used(record: str, columns: Columns) -> pl.Expr:
    """False for slots beyond a woman's last birth or sibling: empty, or marked as WFS does."""
    date = pl.col(f"{record}_birth_date").str.to_lowercase()
    marked = date.is_in([str(FIRST_DATE_CODE), f"{FIRST_DATE_CODE}.0", "no birth"]).fill_null(False)
    empty = pl.all_horizontal(pl.col(*columns).is_null() | pl.col(*columns).is_in(["NA", "."]))
    return ~(marked | empty)


def _calendar_shift(table: pl.DataFrame, records: pl.DataFrame) -> int:
    if layouts.DHS_COUNTRY not in table.columns:
        return 0
    shift = CALENDAR_SHIFTS.get((table[layouts.DHS_COUNTRY][0] or "")[:2].upper(), 0)
    too_early = (records["interview_cmc"] + shift < people.INTERVIEW_DATES[0]).any()
    return shift + _CENTURY if too_early else shift
