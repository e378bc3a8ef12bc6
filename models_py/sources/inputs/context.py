"""Places, years and sexes that a table gives outside its columns."""

from collections.abc import Callable
from contextlib import suppress

import polars as pl

from models_py.sources.inputs.cells.dates import parse_year
from models_py.sources.inputs.cells.labels import parse_sex_in_words
from models_py.sources.inputs.cells.places import Places
from models_py.sources.inputs.cells.text import CellError
from models_py.sources.inputs.kinds import Kind
from models_py.sources.inputs.layout import TextTable

SHORTEST_PLACE = 3


def add_context(
    table: TextTable, kind: Kind, sheet_name: str, named_place: str | None, places: Places
) -> None:
    """Fill a missing column from subheadings, else the sheet's name, else the file's."""
    parsers: dict[str, Callable[[str], object]] = {
        "location": lambda text: len(text) >= SHORTEST_PLACE and places.find(text),
        "year": parse_year,
        "date": parse_year,
        "sex": parse_sex_in_words,
    }
    for name, parse in parsers.items():
        if kind.value is None or kind.field(name) is None or name in table.rows.columns:
            continue
        headings = [(row, text) for row, text in table.subheadings if _fits(text, parse)]
        if headings:
            above = pl.DataFrame(headings, ["file_row", name], orient="row")
            table.rows = table.rows.join_asof(above, on="file_row")
            origin = "the subheading above each row"
        elif _fits(sheet_name, parse):
            table.rows = table.rows.with_columns(pl.lit(sheet_name).alias(name))
            origin = f"the sheet's name: {sheet_name}"
        elif name == "location" and named_place:
            table.rows = table.rows.with_columns(location=pl.lit(named_place))
            origin = f"the file's name: {named_place}"
        else:
            continue
        remedy = f"Add a column '{name}' if that is wrong."
        table.report(None, f"the {name} is taken from {origin}", remedy, "warning")


def _fits(text: str, parse: Callable[[str], object]) -> bool:
    with suppress(CellError):
        return bool(parse(text))
    return False
