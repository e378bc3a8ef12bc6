"""Which files a build reads: those of its data set, and the user's."""

import polars as pl

from models_py.sources.landing import FILE_COLUMNS, world_files
from models_py.warehouse.options import read_options


def list_files(settings: pl.DataFrame) -> pl.DataFrame:
    """The rows of `raw_files`."""
    options = read_options(settings)
    files = world_files(options.mirror) if options.dataset == "world" else []
    return pl.DataFrame(files, schema=dict.fromkeys(FILE_COLUMNS, pl.String))
