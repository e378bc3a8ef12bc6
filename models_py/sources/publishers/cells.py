"""Publishers' text files and workbooks as frames of text, with each row's number in the file."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path

import polars as pl

from models_py.sources.tabular.content import load
from models_py.sources.tabular.sheets import BATCH_ROWS, read_named_sheet
from models_py.sources.tabular.text import decode


def snake_case(name: str) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name)
    return re.sub(r"[^a-z0-9]+", "_", words.lower()).strip("_")


def read_text(path: Path) -> str:
    """The text of a file, or of the one data file in a zip or gzip archive.

    A publisher's file cannot be saved again, so a byte of no known encoding is marked, not refused.
    """
    return decode(load(path, path.name), errors="replace")[0]


def text_frame(header: Sequence[str], rows: Iterable[tuple[int, Sequence[str]]]) -> pl.DataFrame:
    """Numbered rows under a header. Cells are trimmed, and an empty one is null."""
    names = [snake_case(name) or "row_label" for name in header]
    schema = {"file_row": pl.Int64, **dict.fromkeys(names, pl.String)}
    batches, remaining = [pl.DataFrame(schema=schema)], iter(rows)
    while batch := [(number, *cells) for number, cells in islice(remaining, BATCH_ROWS)]:
        batches.append(pl.DataFrame(batch, schema, orient="row"))
    frame = pl.concat(batches)
    return frame.with_columns(pl.col(pl.String).str.strip_chars().replace("", None))


def read_delimited(path: Path, separator: str = ",") -> pl.DataFrame:
    """A table with one header line. It ends where UNdata's footnotes begin."""
    reader = csv.reader(io.StringIO(read_text(path), newline=""), delimiter=separator)
    header = next(reader)

    def rows() -> Iterator[tuple[int, list[str]]]:
        for cells in filter(None, reader):
            if "footnoteSeqID" in cells[0]:
                return
            if len(cells) != len(header):
                raise ValueError(f"row {reader.line_num} has {len(cells)} cells, not {len(header)}")
            yield reader.line_num, cells

    return text_frame(header, rows())


def read_sheet(path: Path, sheet: str) -> pl.DataFrame:
    """A worksheet's cells as text: `file_row`, then `column_0`, `column_1` and so on."""
    cells = read_named_sheet(load(path, path.name), sheet).cells
    return cells.select("file_row", pl.exclude("file_row").name.prefix("column_"))


def years_to_rows(frame: pl.DataFrame) -> pl.DataFrame:
    """A table with a column a year as one row a cell, with `year` and `value`."""
    years = [name for name in frame.columns if re.fullmatch(r"\d{4}", name)]
    others = [name for name in frame.columns if name not in years]
    return frame.unpivot(years, index=others, variable_name="year", value_name="value")
