"""From a sheet laid out for people to a table with one text column a field."""

import re
from dataclasses import dataclass, field

import polars as pl

from models_py.sources.inputs.cells.labels import TOTAL_WORDS
from models_py.sources.inputs.cells.places import Places
from models_py.sources.inputs.cells.text import plain, quote
from models_py.sources.inputs.header import Header
from models_py.sources.inputs.kinds import Kind
from models_py.sources.problems import Level, Problem, about_rows
from models_py.sources.tabular.sheets import Sheet

NUMBER_LIKE = r"^[-+]?[\d.,\s']*\d[\d.,\s']*$"
NOTE_START = r"(?i)^(?:[*†‡©]|\(?\w\)|\[\w\]|\w/ |(?:foot)?notes?\b|sources?\b|fuente|fonte)"
IN_THOUSANDS = re.compile(
    r"(?<!per )(?<!nearest )\b(?:thousands?|millions|milliers|en miles)\b|[('\u2019x] ?1?,?000s?\b"
)
UNIT_REMEDY = "Give counts in persons, or add a column 'unit' that says thousands (or persons)."
MERGEABLE = ("location", "year", "date", "sex")


@dataclass
class TextTable:
    """The text of the fields that a table has, and `file_row`."""

    file: str
    rows: pl.DataFrame
    decimal_mark: str | None = "."
    problems: list[Problem] = field(default_factory=list)
    subheadings: list[tuple[int, str]] = field(default_factory=list)
    """The rows of one cell among the data, by number."""
    is_published: bool = False
    """True for a publisher's download, whose decimal mark is certain."""

    def report(self, row: int | None, cause: str, remedy: str = "", level: Level = "error") -> None:
        self.problems.append(Problem(self.file, row, cause, remedy, level))

    def report_rows(self, rows: pl.Series, cause: str, remedy: str, level: Level) -> None:
        """One problem for all of `rows`, if there are any."""
        if numbers := rows.unique().sort().to_list():
            self.problems.append(about_rows(self.file, numbers, cause, remedy, level))


def arrange(sheet: Sheet, header: Header, kind: Kind, places: Places) -> TextTable:
    """Drop titles and footnotes, fill merged cells, and turn columns across into rows."""
    body = sheet.cells.filter(pl.col("file_row") > header.last_row)
    table = TextTable(sheet.file, body, sheet.decimal_mark, list(header.problems))
    notes = _drop_notes(table, header, kind, places)
    cells = pl.exclude("file_row")
    single = notes.filter(pl.sum_horizontal(cells.is_not_null()) == 1)
    table.subheadings = single.select("file_row", pl.coalesce(cells)).rows()
    _check_unused_columns(table, header)
    above = sheet.cells.filter(pl.col("file_row") <= header.last_row)
    _check_stated_unit(table, pl.concat([above, notes]), header, kind)
    named = [pl.col(str(position)).alias(name) for name, position in header.named.items()]
    table.rows = table.rows.with_columns(named)
    _fill_merged_cells(table, header, kind)
    parts = [
        table.rows.select(
            "file_row",
            *header.named,
            pl.col(str(position)).alias(kind.value or ""),
            *(pl.lit(text).alias(name) for name, text in headings.items()),
        )
        for position, headings in header.across.items()
    ]
    rows = pl.concat(parts) if parts else table.rows.select("file_row", *header.named)
    table.rows = rows.sort("file_row", maintain_order=True)
    return table


def _drop_notes(table: TextTable, header: Header, kind: Kind, places: Places) -> pl.DataFrame:
    """Take out comments, repeated headers, subheadings and footnotes, and return them."""
    cells = pl.exclude("file_row")
    first = pl.coalesce(cells)

    def any_matches(names: list[str], pattern: str, *more: int) -> pl.Expr:
        positions = [*(header.named[name] for name in names if name in header.named), *more]
        found = [pl.col(str(i)).str.contains(pattern).fill_null(False) for i in positions]
        return pl.any_horizontal(found) if found else pl.lit(False)

    is_place = pl.lit(False)
    if "location" in header.named:
        column = table.rows[str(header.named["location"])]
        known = [text for text in column.drop_nulls().unique() if places.find(text)]
        is_place = pl.col(column.name).is_in(known).fill_null(False)
    has_value = any_matches([kind.value or ""], NUMBER_LIKE, *header.across)
    has_time = any_matches(["year", "date"], r"^\W?\d{4}\W?$|\d[-/.]\d")
    is_data = has_value | is_place
    is_after_data = pl.col("file_row") > pl.col("file_row").filter(is_data).max()
    is_in_words = ~pl.concat_str(cells, ignore_nulls=True).str.contains(r"\d")
    is_text = (
        (pl.sum_horizontal(cells.is_not_null()) == 1)
        | first.str.contains(NOTE_START)
        | (pl.lit(kind.value is not None) & (is_after_data | is_in_words) & ~has_time)
    )
    is_comment = first.str.contains(r"^#") & ~first.str.contains(r"^#[A-Z/0]+[!?A]$")
    is_header = pl.all_horizontal(pl.col(str(i)) == header.cells[i] for i in header.named.values())
    is_grand_total = any_matches(["location"], f"(?i)^(?:grand )?(?:{'|'.join(TOTAL_WORDS)})$")
    is_note = is_header | (is_text & ~is_data) | (is_grand_total & ~is_place & ~has_time)
    marked = table.rows.filter(~is_comment).with_columns(is_note=is_note.fill_null(False))
    notes = marked.filter("is_note").drop("is_note")
    table.report_rows(
        notes["file_row"], "skipped as a heading, footnote or grand total", "", "info"
    )
    table.rows = marked.filter(~pl.col("is_note")).drop("is_note")
    return notes


def _check_unused_columns(table: TextTable, header: Header) -> None:
    used = {*header.named.values(), *header.across}
    last = max(*used, *(i for i, cell in enumerate(header.cells) if cell))
    unused = [i for i in range(len(header.cells)) if i not in used and table.rows[str(i)].count()]
    if beyond := [str(i) for i in unused if i > last]:
        spilled = table.rows.filter(pl.any_horizontal(pl.col(beyond).str.contains(NUMBER_LIKE)))
        remedy = "Remove thousands separators, and put quotation marks around text with commas."
        table.report_rows(spilled["file_row"], "more cells than the header has", remedy, "error")
    if unused:
        names = [quote(header.cells[i]) if header.cells[i] else f"number {i + 1}" for i in unused]
        table.report(header.row, f"columns not used: {', '.join(names)}", "", "warning")


def _check_stated_unit(table: TextTable, notes: pl.DataFrame, header: Header, kind: Kind) -> None:
    value = kind.field(kind.value or "")
    if value is None or value.type != "count" or "unit" in header.named:
        return
    used = {*header.named.values(), *header.across}
    for number, *cells in notes.iter_rows():
        for text in filter(None, [cells[i] for i in used] if number == header.row else cells):
            if IN_THOUSANDS.search(plain(text).replace("_", " ")):
                cause = f"{quote(text)} says that the counts are in thousands or millions"
                table.report(number, cause, UNIT_REMEDY)


def _fill_merged_cells(table: TextTable, header: Header, kind: Kind) -> None:
    """Fill down a column that is written only where its value changes, as merged cells are."""
    for name in MERGEABLE if kind.value else ():
        if name not in header.named or table.rows.is_empty():
            continue
        column = table.rows[name]
        is_sparse = column[0] is not None and column.null_count() >= len(column) / 2
        may_be_blank = name == "sex" and not kind.adds_up
        if is_sparse and not may_be_blank and not (column == column.shift()).any():
            table.rows = table.rows.with_columns(column.forward_fill())
            cause = f"blank cells under '{name}' were given the value above them"
            table.report(header.row, cause, "Fill them in if that is wrong.", "warning")
