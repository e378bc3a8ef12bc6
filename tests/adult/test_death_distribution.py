"""The death distribution methods against an outside package, and on a stable population."""

import numpy as np
import polars as pl
import pytest

from models_py.mortality.adult import death_distribution as methods
from models_py.mortality.adult.census_pairs import METHODS, estimate_by_method
from models_py.schemas.adult import MethodEstimates
from tests.adult import invented
from tests.oracles import assert_matches, cases


@pytest.mark.oracle
@pytest.mark.parametrize("case", cases("death_distribution", "death_distribution"))
def test_classical_methods_match_the_ddm_package(case):
    given = case["inputs"]
    first, second, deaths, migrants = (
        np.array(given[name], float) for name in ("pop1", "pop2", "deaths", "net_migrants")
    )
    interval = methods.Interval(first, second, deaths, given["date2"] - given["date1"], migrants)
    lines = {
        line: methods.growth_balance(interval, given["ggb_ages"], line)
        for line in ("sd_ratio", "orthogonal", "ols")
    }

    def summary(by_age):
        trimmed = by_age[np.array(given["seg_ages"]) // 5]
        return {
            "completeness_by_age": by_age,
            "completeness_mean": trimmed.mean(),
            "completeness_median": np.median(trimmed),
        }

    expectancy, ratio = given["open_age_ex"], lines["sd_ratio"].coverage_ratio
    points = methods.balance_points(interval, given["ggb_ages"])
    got = {
        "ggb_points": dict(zip("xy", points, strict=True)),
        "ggb": {
            line: fit._asdict() | {"census1_over_census2_coverage": fit.coverage_ratio}
            for line, fit in lines.items()
        },
        "seg": summary(methods.extinct_generations(interval, expectancy)),
        "ggb_seg": summary(methods.balanced_extinct_generations(interval, expectancy, ratio)),
    }
    assert_matches(got, case)


def estimate(deaths, censuses):
    return MethodEstimates.validate(estimate_by_method(deaths, censuses, invented.SETTINGS))


@pytest.mark.parametrize("completeness", [0.5, 0.75, 1.0])
def test_every_method_recovers_the_completeness_of_a_stable_population(completeness):
    found = estimate(invented.deaths(completeness=completeness), invented.censuses())
    assert found.height == 2 * 2 * len(METHODS)
    np.testing.assert_allclose(found["completeness"], completeness, rtol=0.03)
    np.testing.assert_allclose(found["migration_rate"], 0, atol=0.003)


def test_methods_that_allow_for_a_change_in_census_coverage_are_not_misled_by_it():
    censuses = invented.censuses(times=(1990.5, 2000.5), coverage=(0.97, 1.03))
    found = estimate(invented.deaths(completeness=0.8), censuses).filter(sex="male")
    by_method = dict(found.select("method", "completeness").iter_rows())
    assert by_method["seg"] > 0.84
    np.testing.assert_allclose([by_method[m] for m in ("ggb", "ggb_seg", "cohort")], 0.8, atol=0.02)


def test_the_cohort_fit_with_migration_withstands_immigration():
    first, deaths = invented.stable(2000)[0], invented.stable(2005)[1]
    ages = invented.GROUPS + 2.5
    arrivals = 0.03 * first.sum() * np.exp(-0.1 * (ages - 25)) * (ages > 25) / 2
    interval = methods.Interval(first, invented.stable(2010)[0] + arrivals, 0.8 * deaths, 10)
    plain, allowed = (
        methods.cohort_fit(interval, range(30, 75, 5), 4.0, migration) for migration in (0, 1)
    )
    assert abs(allowed - 0.8) < 0.02 < abs(plain - 0.8)


def test_a_sample_is_judged_on_its_own_denominator():
    sample = invented.deaths(completeness=0.009, source_type="sample_registration")
    people = np.concatenate([np.tile(invented.stable(y + 0.5)[0], 2) for y in range(1990, 2011)])
    found = estimate(sample.with_columns(exposure=0.01 * people), invented.censuses())
    np.testing.assert_allclose(found["completeness"], 0.9, rtol=0.03)


@pytest.mark.parametrize(
    ("deaths", "reason"),
    [
        (invented.deaths(years=[2000]), "too little of the time"),
        (invented.deaths(groups=np.arange(0, 90, 10)), "five-year groups"),
        (invented.deaths().with_columns(deaths=0.0), "no deaths"),
    ],
)
def test_a_pair_that_cannot_be_used_says_why(deaths, reason):
    found = estimate(deaths, invented.censuses())
    assert found.height == 4
    assert found.select(pl.col("reason").str.contains(reason).all(ignore_nulls=False)).item()


def test_one_census_gives_no_estimate():
    assert estimate(invented.deaths(), invented.censuses(times=[2000.5])).is_empty()
