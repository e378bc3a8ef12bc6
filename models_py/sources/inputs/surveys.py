"""What the other input files say about each file of survey microdata."""

from collections.abc import Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import PurePosixPath
from typing import Any

from models_py.sources.inputs.cells.text import quote
from models_py.sources.inputs.folder import InputFile, place_in_name
from models_py.sources.inputs.kinds import SURVEY
from models_py.sources.inputs.reading import Reading
from models_py.sources.problems import Problem

PLACE_REMEDY = "List it in survey_list.csv, or name it like survey_KEN_2014.dta."


@dataclass(frozen=True)
class Survey:
    input: InputFile
    location_code: str | None
    source: str
    columns: dict[str, str]
    """The column that holds each field, where the user says."""


def describe_surveys(files: Sequence[InputFile], reading: Reading) -> list[Survey]:
    """Each survey's place, name and column map. Problems are added to `reading`."""
    surveys = [file for file in files if file.kind == SURVEY]
    listed, mapped = (_rows(reading, kind) for kind in ("survey_list", "survey_columns"))
    for row in (*listed, *mapped):
        if not any(_names(row, file) for file in surveys):
            cause = f"no survey file is named {quote(row['survey_file'])}"
            remedy = "Correct the name. That of a survey's file must start with 'survey'."
            reading.problems.append(Problem(row["file"], row["file_row"], cause, remedy))
    described = []
    for file in surveys:
        entry = next((row for row in listed if _names(row, file)), {})
        columns = {
            row["field"]: row["survey_column"].lower() for row in mapped if _names(row, file)
        }
        place = entry.get("location_code") or _unlisted_place(file, reading)
        source = entry.get("source") or file.path.name.partition(".")[0]
        described.append(Survey(file, place, source, columns))
    return described


def place_surveys(files: Sequence[InputFile], reading: Reading) -> list[Survey]:
    """The surveys, with an error in `reading` for each whose place is not known."""
    surveys = describe_surveys(files, reading)
    reading.problems += [
        Problem(survey.input.file, None, "the survey's place is not known", PLACE_REMEDY)
        for survey in surveys
        if survey.location_code is None
    ]
    return surveys


def _rows(reading: Reading, kind: str) -> list[dict[str, Any]]:
    return reading.tables[kind].collect().to_dicts() if kind in reading.tables else []


def _names(row: dict[str, Any], file: InputFile) -> bool:
    """Whether a row's file name, which may hold *, is this file's."""
    wanted = row["survey_file"].lower()
    names = (file.file.lower(), PurePosixPath(file.file).name.lower())
    return any(name == wanted or fnmatchcase(name, wanted) for name in names)


def _unlisted_place(file: InputFile, reading: Reading) -> str | None:
    if place := place_in_name(file.path, reading.places):
        return place
    others = {
        code
        for kind in ("births", "deaths", "census")
        if kind in reading.tables
        for code in reading.tables[kind].select("location_code").unique().collect().to_series()
    }
    if len(others) != 1:
        return None
    cause = f"the survey is taken to be of {min(others)}, like the other files"
    reading.problems.append(Problem(file.file, None, cause, PLACE_REMEDY, "warning"))
    return min(others)
