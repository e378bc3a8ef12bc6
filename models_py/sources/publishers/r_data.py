"""R data files as frames of text. The readers are in the `world` extra."""

import bz2
import io
import lzma
import tempfile
from contextlib import redirect_stdout
from pathlib import Path
from typing import Any

import polars as pl

from models_py.errors import import_extra
from models_py.sources.publishers.cells import snake_case

TABLE_KEYS = ["sex", "country", "year"]


def _read_object(path: Path) -> Any:
    return next(iter(import_extra("pyreadr", "world").read_r(str(path)).values()))


def _as_text(frame: pl.DataFrame) -> pl.DataFrame:
    """Numbered rows of text. R holds whole numbers as doubles: they are written without '.0'."""
    numbers = pl.selectors.float()
    text = frame.with_columns(numbers.fill_nan(None).cast(pl.String).str.strip_suffix(".0"))
    return (
        text.select(pl.all().cast(pl.String).name.map(snake_case))
        .with_row_index("file_row", offset=1)
        .cast({"file_row": pl.Int64})
    )


def read_r_table(path: Path) -> pl.DataFrame:
    """The data frame in an .rda or .rds file."""
    table = _read_object(path)
    # Of columns that differ only in case, such as lx and Lx, the first is kept.
    return _as_text(pl.from_pandas(table.loc[:, ~table.columns.str.lower().duplicated()]))


def read_hmd_matrix(path: Path) -> pl.DataFrame:
    """A matrix of ages by tables named like `female.AUS.1921`; the file's name gives the column."""
    matrix = _read_object(path)
    cells = _as_text(pl.from_pandas(matrix.reset_index(drop=True)))
    cells.columns = ["file_row", *matrix.columns]
    return (
        cells.with_columns(age=pl.Series(list(matrix.index)))
        .unpivot(index=["file_row", "age"], variable_name="table")
        .with_columns(pl.col("table").str.split_exact(".", 2).struct.rename_fields(TABLE_KEYS))
        .unnest("table")
        .with_columns(quantity=pl.lit(f"{path.name[0]}x"))
    )


def read_hmd_download(path: Path) -> pl.DataFrame:
    """The `data` table of a saved `ReadHMD` result, a list that pyreadr cannot open."""
    with redirect_stdout(io.StringIO()):  # it lists the bioinformatics packages that it misses
        rds2py = import_extra("rds2py", "world")
    content = path.read_bytes()
    for magic, codec in ((b"BZh", bz2), (b"\xfd7zXZ", lzma)):
        if content.startswith(magic):
            content = codec.decompress(content)
    with tempfile.TemporaryDirectory() as folder:
        plain = Path(folder) / "plain.rda"
        plain.write_bytes(content)
        download = next(iter(rds2py.parse_rda(str(plain)).values()))
    table = _named_items(download)["data"]
    return _as_text(pl.DataFrame({k: _vector(v) for k, v in _named_items(table).items()}))


def _named_items(r_list: dict[str, Any]) -> dict[str, Any]:
    return dict(zip(r_list["attributes"]["names"]["data"], r_list["data"], strict=True))


def _vector(r_vector: dict[str, Any]) -> pl.Series:
    values = pl.Series(r_vector["data"])
    levels = r_vector.get("attributes", {}).get("levels")
    return pl.Series(levels["data"]).gather(values - 1) if levels else values
