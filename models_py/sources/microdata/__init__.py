"""Survey microdata, as distributed, to one record for each woman, child and sibling."""

from models_py.sources.microdata.landing import land_surveys
from models_py.sources.microdata.layouts import FIELDS
from models_py.sources.microdata.reader import read_survey

__all__ = ["FIELDS", "land_surveys", "read_survey"]
