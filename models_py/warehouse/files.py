"""Which files a build reads: those of its data set, and the user's."""

from collections.abc import Iterable

import polars as pl

from models_py.cache import checksum
from models_py.sources.inputs import InputFile, example_inputs, list_inputs
from models_py.sources.landing import FILE_COLUMNS, world_files
from models_py.warehouse.options import read_options

SIMULATED = {
    "publisher": "Lexis",
    "credit": "Simulated by Lexis: the places are invented and no figure describes the real world.",
    "licence": "MIT",
}
USERS_OWN = {"publisher": "The user", "credit": "Supplied by the user with --inputs."}


def list_files(settings: pl.DataFrame) -> pl.DataFrame:
    """The rows of `raw_files`. The example's files are read as a user's are."""
    options = read_options(settings)
    files = world_files(options.mirror) if options.dataset == "world" else []
    if options.dataset == "example":
        files += _describe(example_inputs(), SIMULATED)
    if options.inputs:
        public = {file["file"] for file in files}
        own = [
            file._replace(file=f"inputs/{file.file}") if file.file in public else file
            for file in list_inputs(options.inputs)
        ]
        files += _describe(own, USERS_OWN)
    return pl.DataFrame(files, schema=dict.fromkeys(FILE_COLUMNS, pl.String))


def _describe(files: Iterable[InputFile], credit: dict[str, str]) -> list[dict[str, str]]:
    return [
        {"file": file, "path": str(path), "checksum": checksum(path), "format": format_name}
        | {"origin": "user"}
        | credit
        for path, format_name, file in files
    ]
