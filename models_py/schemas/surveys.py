"""Estimates computed from survey microdata and summary birth histories."""

import pandera.polars as pa

from models_py.schemas.base import Frame


class SurveyEstimates(Frame):
    location_code: str
    source: str
    source_type: str
    method: str
    is_input: bool
    collected_year: int
    time: float
    measure: str
    sex: str = pa.Field(isin=["female", "male", "both"])
    age_start: float = pa.Field(nullable=True)
    age_end: float = pa.Field(nullable=True)
    value: float = pa.Field(ge=0)
    standard_error: float = pa.Field(gt=0, nullable=True)
    file: str
    file_row: int = pa.Field(nullable=True)
