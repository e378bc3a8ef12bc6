"""Frames of the population topic."""

from collections.abc import Sequence

import pandera.polars as pa
import polars as pl

from models_py.schemas.base import Frame, empty


def from_rows(schema: type[Frame], rows: Sequence[Sequence[object]]) -> pl.DataFrame:
    """A frame from rows whose values are in the order of the schema's columns."""
    return pl.DataFrame(rows, schema=empty(schema).schema, orient="row")


class Counts(Frame):
    location_code: str
    census_id: str
    time: float
    source_type: str = pa.Field(isin=["census", "register", "borrowed"])
    is_adjusted: bool
    sex: str = pa.Field(isin=["female", "male", "both"])
    age_start: int = pa.Field(ge=0)
    age_end: int = pa.Field(nullable=True)
    population: float = pa.Field(gt=0)

    class Config:
        unique = ("census_id", "sex", "age_start")


class CensusQuality(Frame):
    location_code: str
    census_id: str = pa.Field(unique=True)
    age_width: int = pa.Field(nullable=True)
    whipple: float = pa.Field(ge=0, le=5, nullable=True)
    myers: float = pa.Field(ge=0, le=90, nullable=True)
    sex_ratio_score: float = pa.Field(ge=0, nullable=True)
    age_ratio_score_female: float = pa.Field(ge=0, nullable=True)
    age_ratio_score_male: float = pa.Field(ge=0, nullable=True)
    joint_score: float = pa.Field(ge=0, nullable=True)
    smoothing: str = pa.Field(isin=["none", "feeney", "arriaga", "strong_arriaga"])
    smoothing_reason: str


class Population(Frame):
    location_code: str
    year: int
    sex: str = pa.Field(isin=["female", "male"])
    age: int = pa.Field(ge=0, le=95)
    population: float = pa.Field(gt=0)
