"""The survey estimators against demogsurv's results and published tables."""

import numpy as np
import polars as pl
import pytest

from models_py.sources.microdata import read_survey
from models_py.surveys import children, fertility, siblings
from tests.oracles import assert_matches, cases, shared_file

pytestmark = pytest.mark.oracle


def records(case):
    """The case's respondents, and their children or siblings, as the estimators take them."""
    women, others = (pl.read_csv(case["path"].parent / name) for name in case["inputs"]["files"])
    women = women.with_columns(stratum=pl.concat_str("region", "residence"), all_women_factor=1.0)
    others = others.join(women.rename({"birth_cmc": "mother_birth_cmc"}), on="woman_id")
    if "age_at_death_months" in others.columns:
        others = others.with_columns(
            death_cmc=pl.col("birth_cmc") + pl.col("age_at_death_months") + 0.5
        )
    for name, values in case["inputs"]["keep"].items():
        others = others.filter(pl.col(name).is_in(values))
        women = women.filter(pl.col(name).is_in(values)) if name in women.columns else women
    return women, others


def with_errors(estimator, frames, *arguments):
    """The estimate and both errors. The cases' jackknife ignores strata."""
    linearised = estimator(*frames, *arguments, variance="linearised")
    jackknife = estimator(*(f.with_columns(stratum=pl.lit("all")) for f in frames), *arguments)
    return lambda index: {
        "estimate": linearised.value[index],
        "se_linearised": linearised.standard_error[index],
        "se_jackknife": jackknife.standard_error[index],
    }


@pytest.mark.parametrize("case", cases("survey", "survey_fertility"))
def test_fertility(case):
    inputs = case["inputs"]
    breaks = [*inputs["age_start"], inputs["age_start"][-1] + 5]
    got = with_errors(
        fertility.fertility_rates, records(case), inputs["years_before_interview"], breaks
    )
    assert_matches({"asfr": got(slice(-1)), "tfr": got(-1)}, case)


@pytest.mark.parametrize(
    "case", cases("survey", "survey_child_mortality", "survey_sibling_mortality")
)
def test_mortality(case):
    inputs = case["inputs"]
    people, estimator = records(case)[1], children.child_mortality
    if case["method"] == "survey_sibling_mortality":
        people, estimator = people.drop_nulls(["sex", "died"]), siblings.sibling_mortality
    got = with_errors(
        estimator, [people], inputs["years_before_interview"], inputs["age_breaks_months"]
    )
    assert_matches({"q": got(-1)}, case)


def published(name, **columns):
    """A distributed file's women, children and siblings."""
    found = read_survey(shared_file(f"data/fertility/birth_histories/{name}"), columns)
    return [
        found.filter(pl.col("record") == kind, pl.col("unusable").is_null())
        for kind in ("woman", "child", "sibling")
    ]


def test_dhs_model_womens_recode():
    # Reading residence as the stratum lets the test split by it.
    women, born, reported = published("dhs_model_zzir.csv.gz", stratum="v025")
    rates = fertility.fertility_rates(women, born, (0, 3)).value
    assert np.round(1000 * rates[:-1]).tolist() == [119, 207, 216, 188, 125, 60, 28]
    assert round(rates[-1], 1) == 4.7
    for place, tfr in (("urban", 3.5), ("rural", 5.7)):
        chosen = (frame.filter(stratum=place) for frame in (women, born))
        assert round(fertility.fertility_rates(*chosen, (0, 3)).value[-1], 1) == tfr
    for sex, q in (("female", 179), ("male", 177)):
        got = siblings.sibling_mortality(reported.filter(sex=sex), (0, 7), range(180, 601, 60))
        assert round(1000 * got.value[-1]) == q


def test_dhs_model_births_recode():
    women, born, _ = published("dhs_model_zzbr.csv.gz")
    assert women.is_empty()
    got = [children.child_mortality(born, (start, start + 5)).value[-1] for start in (10, 5, 0)]
    assert got == pytest.approx([0.221, 0.194, 0.141], abs=0.001)


def test_all_women_sample():
    women, born, _ = published("dhsrates_AWIR70.csv.gz")
    rates = fertility.fertility_rates(women, born, (0, 3), variance="linearised")
    assert 1000 * rates.value[:-1] == pytest.approx(
        [111.102, 207.647, 188.508, 158.503, 104.737, 24.797, 6.848], abs=0.001
    )
    assert 1000 * rates.standard_error[:-1] == pytest.approx(
        [7.689, 10.357, 10.712, 10.762, 9.207, 6.285, 4.496], abs=0.001
    )
    unstratified = (frame.with_columns(stratum=pl.lit("all")) for frame in (women, born))
    tfr = [part[-1] for part in fertility.fertility_rates(*unstratified, (0, 3))]
    assert tfr == pytest.approx([4.011, 0.142], abs=0.0005)

    women, born, _ = published("dhsrates_AWIR70.csv.gz", stratum="v025")
    for place, tfr in (("urban", 3.197), ("rural", 4.573)):
        chosen = (frame.filter(stratum=place) for frame in (women, born))
        assert round(fertility.fertility_rates(*chosen, (0, 3)).value[-1], 3) == tfr


def test_ever_married_sample():
    women, born, _ = published("dhsrates_EMIR70.csv.gz")
    rate = fertility.general_fertility_rate(women, born, (0, 3))
    assert 1000 * rate.value[0] == pytest.approx(91.983, abs=0.001)


def test_synthetic_cohort_probabilities():
    _, born, _ = published("dhsrates_ADBR70.csv.gz")
    q = children.synthetic_cohort_mortality(born, (0, 5)).value
    assert 1000 * q[[0, 3, 7]] == pytest.approx([29.72, 53.76, 71.53], abs=0.005)


def test_world_fertility_survey_of_colombia():
    women, born, _ = published("wfs_colombia1976_cofertx.dta")
    assert women.height == 5378
    *rates, tfr = fertility.fertility_rates(women, born, (0, 3), range(15, 51)).value
    assert tfr == pytest.approx(4.527827, abs=1e-5)
    assert np.average(np.arange(15.5, 50), weights=rates) == pytest.approx(28.6831, abs=1e-4)
