"""All of a build's survey files as one table."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING

import polars as pl

from models_py.sources.microdata.reader import RECORD_TYPES, read_survey
from models_py.sources.problems import InputError, Problem
from models_py.sources.remembered import pack, remembered, unpack

if TYPE_CHECKING:
    from models_py.sources.inputs.landing import SurveyFile

LABELS = ("location_code", "source", "file", "checksum", "origin")


def survey_records(path: Path, file: str, columns: Mapping[str, str]) -> pl.LazyFrame:
    """What `read_survey` gives, read once for each content and column map."""

    def read() -> bytes:
        return pack(read_survey(path, columns, file=file))

    return unpack([remembered(read, [path], dict(columns))])


def land_surveys(surveys: Iterable["SurveyFile"]) -> pl.DataFrame:
    """Every file's records with its place and source. Raises one error for all files' problems."""
    frames = [pl.DataFrame(schema=RECORD_TYPES | dict.fromkeys(LABELS, pl.String))]
    problems: list[Problem] = []
    for survey in surveys:
        try:
            records = survey_records(survey.path, survey.file, survey.columns).collect()
        except InputError as error:
            problems += error.problems
        else:
            frames.append(records.with_columns(pl.lit(getattr(survey, n)).alias(n) for n in LABELS))
    if problems:
        raise InputError(problems)
    return pl.concat(frames)
