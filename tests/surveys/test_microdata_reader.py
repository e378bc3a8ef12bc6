import polars as pl
import pyreadstat
import pytest
from polars.testing import assert_frame_equal

from models_py.sources.microdata import read_survey
from models_py.sources.problems import InputError
from models_py.surveys import estimate_surveys

WOMEN = {
    "caseid": [1, 2, 3],
    "v005": [500_000, 1_000_000, 1_500_000],
    "v008": [1386, 1386, 1387],
    "v011": [1026, 1120, 900],
    "v021": [1, 2, 3],
    "v022": [1, 1, 1],
    "b3_01": [1381, None, 1300],
    "b4_01": [2, None, 1],
    "b5_01": [0, None, 1],
    "b6_01": [101, None, None],
    "b7_01": [0, None, None],
    "b3_02": [1349, None, None],
    "b4_02": [1, None, None],
    "b5_02": [0, None, None],
    "b6_02": [302, None, None],
    "b7_02": [24, None, None],
    "mm1_01": [2, 1, 9],
    "mm2_01": [0, 1, 1],
    "mm4_01": [1000, 1100, 950],
    "mm8_01": [1350, None, None],
}


def csv(tmp_path, columns=WOMEN, **changes):
    path = tmp_path / "survey.csv"
    pl.DataFrame(columns | changes, strict=False).write_csv(path)
    return path


def errors(path, columns=None):
    with pytest.raises(InputError) as caught:
        read_survey(path, columns)
    return [str(problem) for problem in caught.value.problems]


def test_a_womens_recode_gives_women_children_and_siblings(tmp_path):
    records = read_survey(csv(tmp_path))
    assert records.filter(record="woman")["weight"].to_list() == [0.5, 1, 1.5]
    assert records.filter(record="child").select(
        "file_row", "sex", "birth_cmc", "death_cmc", "death_days", "mother_birth_cmc"
    ).rows() == [
        (2, "female", 1381, 1381.5, 1, 1026),
        (4, "male", 1300, None, None, 900),
        (2, "male", 1349, 1373.5, None, 1026),
    ]
    assert records.filter(record="sibling").select("death_cmc", "unusable").rows() == [
        (1350, None),
        (None, None),
        (None, "the sibling's sex or survival is unknown"),
    ]


def test_labels_mean_the_same_as_codes(tmp_path):
    coded = read_survey(csv(tmp_path))
    labelled = csv(
        tmp_path,
        b4_01=["Female", None, "male"],
        b5_01=["no", None, "yes"],
        b6_01=["days: 1", None, None],
        mm1_01=["female", "male", "missing"],
        mm2_01=["dead", "alive", "alive"],
    )
    assert_frame_equal(read_survey(labelled), coded)


@pytest.mark.parametrize("suffix", ["dta", "sav"])
def test_stata_and_spss_read_like_csv(tmp_path, suffix):
    frame = pl.DataFrame(WOMEN).cast(pl.Float64)
    if suffix == "sav":
        frame = frame.rename(lambda name: name.upper().replace("_", "$"))
    path = tmp_path / f"survey.{suffix}"
    getattr(pyreadstat, f"write_{suffix}")(frame, str(path))
    assert_frame_equal(read_survey(path), read_survey(csv(tmp_path)))


def test_a_column_map_reads_another_layout(tmp_path):
    columns = {"DOI": [1386], "WDOB": [1026], "kid1": [1300], "kid2": [1340], "died2": [3]}
    fields = {
        "interview_date": "DOI",
        "woman_birth_date": "wdob",
        "child_birth_date": "kid{n}",
        "child_death_months": "died{n}",
    }
    born = read_survey(csv(tmp_path, columns), fields).filter(record="child")
    assert born.select("birth_cmc", "death_cmc").rows() == [(1300, None), (1340, 1343.5)]


def test_grouped_ages_at_death_end_at_the_interview(tmp_path):
    columns = {
        "v007": [918] * 4,
        "v008": [600] * 4,
        "b012": [800, 889, 800, 8888],
        "b013": [1, 2, 1, 8],
        "b015": [6, 6, 99, 88],
    }
    born = read_survey(csv(tmp_path, columns)).filter(record="child")
    assert (born["death_cmc"] - born["birth_cmc"]).to_list() == [42, 27, None]
    assert born["unusable"][2] == "the child's age at death is unknown"


def test_ethiopian_dates_become_gregorian(tmp_path):
    assert read_survey(csv(tmp_path, v000=["ET7"] * 3))["interview_cmc"][0] == 1386 + 92


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"v005": [1, -2, 1]}, "row 3: v005 (weight) '-2' is not a number"),
        ({"v008": [1386, None, 1387]}, "row 3: v008 (interview_date) is missing"),
        ({"v011": [1026, 1380, 900]}, "row 3: v011 (woman_birth_date) '1380' puts the respondent"),
        ({"b3_02": [1390, None, None]}, "row 2: b3_02 (child_birth_date) '1390' is after the"),
        ({"b4_01": [2, None, 7]}, "row 4: b4_01 (child_sex) '7' is not understood"),
        ({"b7_01": [0, None, 5]}, "row 4: b5_01 (child_alive) '1' contradicts"),
        ({"caseid": [1, 2, 1]}, "row 4: caseid (woman_id) '1' is on an earlier row"),
    ],
)
def test_a_bad_value_is_named_with_its_file_row_and_column(tmp_path, change, message):
    (error,) = errors(csv(tmp_path, **change))
    assert error.startswith(f"survey.csv, {message}")


def test_missing_columns_and_unknown_fields_are_named(tmp_path):
    without_dates = {name: values for name, values in WOMEN.items() if name != "v008"}
    assert "no column holds interview_date" in errors(csv(tmp_path, without_dates))[0]
    unknown, absent = errors(csv(tmp_path), {"wait": "v005", "weight": "w"})
    assert "names no field: wait" in unknown
    assert "reads weight from w, which is missing" in absent


def test_a_births_recode_beside_its_womens_recode_counts_once(tmp_path):
    births = {"v008": [1386], "v011": [1026], "b3": [1381], "b4": [2], "b7": [0]}
    records = pl.concat(
        read_survey(csv(tmp_path, columns)).with_columns(
            file=pl.lit(name), source=pl.lit("DHS"), location_code=pl.lit("AAA")
        )
        for name, columns in (("br.csv", births), ("ir.csv", WOMEN))
    )
    no_summaries = pl.DataFrame(schema=["location_code", "source", "time", "file", "file_row"])
    fit = estimate_surveys(records, no_summaries)
    assert fit.estimates["file"].unique().to_list() == ["ir.csv"]
    assert fit.notes["message"][0].startswith("br.csv is not used")
