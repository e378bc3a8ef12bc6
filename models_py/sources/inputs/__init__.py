"""Users' own files: finding them, reading them as they were saved, and checking them."""

from models_py.sources.inputs.checking import check_inputs, latest_year
from models_py.sources.inputs.folder import InputFile, example_inputs, list_inputs
from models_py.sources.inputs.landing import land_inputs, survey_files

__all__ = [
    "InputFile",
    "check_inputs",
    "example_inputs",
    "land_inputs",
    "latest_year",
    "list_inputs",
    "survey_files",
]
