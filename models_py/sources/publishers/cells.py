"""Publishers' text files and workbooks as frames of text, with each row's number in the file."""

import csv
import io
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

import fastexcel
import polars as pl

from models_py.sources.tabular.content import load


def snake_case(name: str) -> str:
    words = re.sub(r"(?<=[a-z])(?=[A-Z])", "_", name)
    return re.sub(r"[^a-z0-9]+", "_", words.lower()).strip("_")


def read_text(path: Path) -> str:
    """The text of a file, or of the one data file in a zip or gzip archive."""
    content = load(path, path.name).data
    try:
        return content.decode("utf-8-sig")
    except UnicodeDecodeError:
        return content.decode("cp1252", errors="replace")


def text_frame(header: Sequence[str], rows: Iterable[tuple[int, Sequence[str]]]) -> pl.DataFrame:
    """Numbered rows under a header. Cells are trimmed, and an empty one is null."""
    names = [snake_case(name) or "row_label" for name in header]
    frame = pl.DataFrame(
        [(number, *cells) for number, cells in rows],
        schema={"file_row": pl.Int64, **dict.fromkeys(names, pl.String)},
        orient="row",
    )
    return frame.with_columns(pl.col(pl.String).str.strip_chars().replace("", None))


def read_delimited(path: Path, separator: str = ",") -> pl.DataFrame:
    """A table with one header line. It ends where UNdata's footnotes begin."""
    reader = csv.reader(io.StringIO(read_text(path), newline=""), delimiter=separator)
    header = next(reader)
    rows = []
    for cells in reader:
        if cells and "footnoteSeqID" in cells[0]:
            break
        if len(cells) not in (0, len(header)):
            raise ValueError(f"row {reader.line_num} has {len(cells)} cells, not {len(header)}")
        if cells:
            rows.append((reader.line_num, cells))
    return text_frame(header, rows)


def read_sheet(path: Path, sheet: str) -> pl.DataFrame:
    """A worksheet's cells as text: `file_row`, then `column_0`, `column_1` and so on."""
    workbook = fastexcel.read_excel(path)
    cells = workbook.load_sheet(sheet, header_row=None, skip_rows=0, dtypes="string").to_polars()
    cells.columns = [f"column_{position}" for position in range(cells.width)]
    trimmed = cells.select(pl.all().str.strip_chars().replace("", None))
    return trimmed.with_row_index("file_row", offset=1).cast({"file_row": pl.Int64})


def years_to_rows(frame: pl.DataFrame) -> pl.DataFrame:
    """A table with a column a year as one row a cell, with `year` and `value`."""
    years = [name for name in frame.columns if re.fullmatch(r"\d{4}", name)]
    others = [name for name in frame.columns if name not in years]
    return frame.unpivot(years, index=others, variable_name="year", value_name="value")
