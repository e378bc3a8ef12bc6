"""Survey microdata, as distributed, to one record for each woman, child and sibling."""

from models_py.sources.microdata.layouts import FIELDS
from models_py.sources.microdata.reader import RECORD_TYPES, read_survey

__all__ = ["FIELDS", "RECORD_TYPES", "read_survey"]
