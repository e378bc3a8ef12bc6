from models_py.sources.inputs import survey_files
from models_py.sources.microdata import land_surveys


def model(dbt, connection):
    return land_surveys(survey_files(dbt.ref("raw_files").pl()))
