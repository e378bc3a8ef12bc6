"""All of a build's survey files as one table."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

import polars as pl

from models_py.sources.microdata.reader import RECORD_TYPES, read_survey
from models_py.sources.problems import InputError, Problem

if TYPE_CHECKING:
    from models_py.sources.inputs.landing import SurveyFile

LABELS = ("location_code", "source", "file", "checksum", "origin")


def land_surveys(surveys: Iterable["SurveyFile"]) -> pl.DataFrame:
    """Every file's records with its place and source. Raises one error for all files' problems."""
    frames = [pl.DataFrame(schema=RECORD_TYPES | dict.fromkeys(LABELS, pl.String))]
    problems: list[Problem] = []
    for survey in surveys:
        try:
            records = read_survey(survey.path, survey.columns, file=survey.file)
        except InputError as error:
            problems += error.problems
        else:
            frames.append(records.with_columns(pl.lit(getattr(survey, n)).alias(n) for n in LABELS))
    if problems:
        raise InputError(problems)
    return pl.concat(frames)
