from dataclasses import replace

import numpy as np
import polars as pl
import pytest

from models_py.demography import age_quality, census_smoothing
from models_py.errors import LexisError
from models_py.population import smooth_censuses
from models_py.population.censuses import Census
from tests.oracles import assert_matches, cases
from tests.population.invented_place import counts_frame, locations

AGES = np.arange(91)
TRUE = 2e5 - 2e3 * AGES


def heaped(share):
    """Move a share of each age from 8 to 82 to the nearest multiple of five."""
    counts = TRUE.copy()
    for age in range(8, 83):
        counts[age] -= share * TRUE[age]
        counts[5 * round(age / 5)] += share * TRUE[age]
    return Census("XAA-1970", 1970.5, AGES, np.tile(counts, (2, 1)))


def sawtooth(size, width=5):
    census = heaped(0).regrouped(AGES[::width])
    return replace(census, counts=census.counts * (1 + size * (-1) ** np.arange(len(census.ages))))


def overrides(parameter, value):
    return pl.DataFrame(
        {"model": "population", "location_code": "XAA", "parameter": parameter, "value": value}
    )


def smoothed(census, hyperparameters=None, group="other"):
    places = locations("XAA").with_columns(model_group=pl.lit(group))
    return smooth_censuses(counts_frame({"XAA": [census]}), places, hyperparameters)


@pytest.mark.oracle
@pytest.mark.parametrize("case", cases("age_quality", "heaping"))
def test_heaping_indices_match_demotools(case):
    counts = np.array(case["inputs"]["count"], dtype=float)[:-1]
    got = {
        "whipple": age_quality.whipple(counts),
        "myers": age_quality.myers(counts),
        "myers_percent_by_digit": age_quality.blended_digits(counts),
    }
    assert_matches(got, case)


@pytest.mark.oracle
@pytest.mark.parametrize("case", cases("age_quality", "age_sex_accuracy"))
def test_accuracy_index_matches_demotools(case):
    female, male = (np.array(case["inputs"][sex], dtype=float)[:-1] for sex in ("female", "male"))
    accuracy = age_quality.age_sex_accuracy(female, male)
    assert_matches({**accuracy._asdict(), "index": accuracy.joint_score}, case)


@pytest.mark.oracle
@pytest.mark.parametrize("case", cases("smoothing", "arriaga"))
def test_arriaga_matches_demotools(case):
    counts = np.array(case["inputs"]["count"], dtype=float)
    light, strong = (census_smoothing.arriaga(counts, strong) for strong in (False, True))
    assert_matches({"arriaga": light, "strong": strong}, case)


def test_feeney_recovers_five_year_groups_from_heaped_ages():
    reported, true = heaped(0.4).counts[0], census_smoothing.regroup(TRUE, 5)
    before = np.abs(census_smoothing.regroup(reported, 5) - true).sum()
    assert np.abs(census_smoothing.feeney(reported) - true).sum() < before / 3


@pytest.mark.parametrize(
    ("census", "method"),
    [
        (heaped(0), "none"),
        (heaped(0.3), "feeney"),
        (sawtooth(0.02), "none"),
        (sawtooth(0.07), "arriaga"),
        (sawtooth(0.2), "strong_arriaga"),
        (sawtooth(0.1, width=10), "strong_arriaga"),
        (replace(sawtooth(0.2), is_adjusted=True), "none"),
        (replace(sawtooth(0.2), source_type="register"), "none"),
        (sawtooth(0.2).regrouped([0, 15, 65]), "none"),
        (sawtooth(0.2).regrouped([0]), "none"),
    ],
)
def test_the_score_chooses_the_method_and_the_total_is_kept(census, method):
    result = smoothed(census)
    assert result.quality["smoothing"].item() == method
    assert result.counts["population"].sum() == pytest.approx(census.total)


def test_where_births_are_registered_only_digit_preference_is_smoothed():
    assert smoothed(sawtooth(0.2), group="high_income").quality["smoothing"].item() == "none"
    assert smoothed(heaped(0.3), group="high_income").quality["smoothing"].item() == "feeney"


def test_overrides_force_or_forbid_smoothing():
    assert smoothed(sawtooth(0.2), overrides("smoothing_1970", 0)).quality["smoothing"][0] == "none"
    assert smoothed(sawtooth(0), overrides("smoothing", 1)).quality["smoothing"][0] == "arriaga"


@pytest.mark.parametrize(
    ("name", "value", "cause"), [("smoth", 1, "not known"), ("drop_age", 5, "from 50")]
)
def test_a_bad_override_is_named(name, value, cause):
    with pytest.raises(LexisError, match=f"'{name}' of XAA.*{cause}"):
        smoothed(heaped(0), overrides(name, value))


def test_single_ages_keep_each_group():
    census = sawtooth(0.2)
    single = census.single_ages()
    assert (single > 0).all()
    np.testing.assert_allclose(np.add.reduceat(single, census.ages, axis=1), census.counts)
