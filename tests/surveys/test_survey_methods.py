"""The survey estimators against known truth, hand calculation and published examples."""

import numpy as np
import polars as pl
import pytest

from models_py.schemas.surveys import SurveyEstimates
from models_py.surveys import children, estimate_surveys, fertility, siblings, summary
from models_py.surveys.design import Design

INTERVIEW = 1400.0
# Panama 1976, the worked example of UN Manual X.
PANAMA = {
    "women": np.array([2695.0, 2095, 1828, 1605, 1362, 1128, 930]),
    "born": np.array([557.0, 2633, 4757, 6085, 6722, 6367, 5276]),
    "dead": np.array([40.0, 130, 312, 435, 636, 686, 689]),
}
NO_RECORDS = pl.DataFrame(schema=["location_code", "source", "file", "file_row"])
NO_SUMMARIES = pl.DataFrame(schema=["location_code", "source", "time", "file", "file_row"])


def sample(**columns):
    rows = len(next(iter(columns.values())))
    design = {"cluster": np.arange(rows) % 40, "stratum": "all", "weight": 1.0}
    return pl.DataFrame({**design, "interview_cmc": INTERVIEW, **columns}).fill_nan(None)


def panama_table(**changes):
    return pl.DataFrame(
        {
            "location_code": "PAN",
            "source": "Survey 1976",
            "collected_year": 1976,
            "time": 1976.7,
            "age_start": np.arange(15.0, 50, 5),
            "age_end": np.arange(20.0, 55, 5),
            "women": PANAMA["women"],
            "children_born": PANAMA["born"],
            "children_dead": PANAMA["dead"],
            "file": "summary_histories.csv",
            "file_row": np.arange(2, 9),
        }
        | changes
    )


@pytest.mark.parametrize(
    ("method", "q5", "years"),
    [(summary.brass_trussell, 0.0718, 6.64), (summary.maternal_age_cohort, 0.0739, 8.60)],
)
def test_panama_mothers_aged_30_to_34(method, q5, years):
    found = method(**PANAMA)
    assert found.q5[3] == pytest.approx(q5, abs=5e-5)
    assert found.years_before[3] == pytest.approx(years, abs=5e-3)


def test_brass_converts_every_age_of_a_west_life_table_to_its_own_5q0():
    west = np.array([0.0904, 0.1097, 0.1184, 0.1285, 0.1403, 0.1491, 0.1621])
    women, born = PANAMA["women"], PANAMA["born"]
    parity = born / women
    ratios = [1, parity[0] / parity[1], parity[1] / parity[2]]
    multipliers = np.array(summary.coefficients.TRUSSELL["west"])[:, :3] @ ratios
    found = summary.brass_trussell(women, born, born * west / multipliers)
    assert found.q5 == pytest.approx(np.full(7, 0.1285))


def test_a_summary_history_enters_the_models_once_without_teenage_mothers():
    estimates = SurveyEstimates.validate(estimate_surveys(NO_RECORDS, panama_table()).estimates)
    used = estimates.filter("is_input")
    assert used["method"].unique().to_list() == ["maternal_age_cohort"]
    assert used["file_row"].to_list() == [3, 4, 5, 6, 7, 8]
    assert used.filter(file_row=5)["time"].item() == pytest.approx(1976.7 - 8.60, abs=0.005)


def test_a_summary_history_without_young_mothers_is_reported():
    fit = estimate_surveys(NO_RECORDS, panama_table()[1:])
    assert fit.estimates.is_empty()
    assert "Survey 1976 gives no 5q0" in fit.notes["message"].item()


def test_an_age_group_without_deaths_has_no_standard_error():
    fit = estimate_surveys(NO_RECORDS, panama_table(children_dead=[4.0, 0, 31, 43, 63, 68, 68]))
    row = fit.estimates.filter("is_input", file_row=3)
    assert row.select("value", "standard_error").rows() == [(0, None)]


def test_no_surveys_give_no_estimates():
    assert SurveyEstimates.validate(estimate_surveys(NO_RECORDS, NO_SUMMARIES).estimates).is_empty()


def test_the_stratified_jackknife_equals_reweighting_by_hand():
    rng = np.random.default_rng(0)
    strata = np.repeat([0, 1, 2], [2, 3, 4])
    events, exposure = rng.uniform(1, 5, (9, 1)), rng.uniform(10, 20, (9, 1))
    design = Design(pl.DataFrame({"stratum": strata, "cluster": np.arange(9)}))
    ratio, variance = events.sum() / exposure.sum(), 0
    for dropped in range(9):
        size = (strata == strata[dropped]).sum()
        weight = np.where(strata == strata[dropped], size / (size - 1), 1.0)
        weight[dropped] = 0
        variance += (size - 1) / size * (weight @ events / (weight @ exposure) - ratio) ** 2
    assert design.estimate(np.divide, events, exposure).standard_error == pytest.approx(
        np.sqrt(variance)
    )


def test_strata_of_one_cluster_are_pooled():
    events, exposure = np.array([[1.0], [2], [4], [3]]), np.full((4, 1), 10.0)
    lone, pooled = (
        Design(pl.DataFrame({"stratum": strata, "cluster": range(4)})).estimate(
            np.divide, events, exposure
        )
        for strata in ([0, 1, 2, 3], [0, 0, 0, 0])
    )
    assert lone.standard_error == pytest.approx(pooled.standard_error)


def test_birth_histories_recover_known_risks_and_sex_ratio():
    rng, n = np.random.default_rng(1), 60_000
    birth = INTERVIEW - rng.integers(1, 180, n)
    days = np.where(rng.random(n) < 0.03, rng.choice([2, 20], n, p=[0.75, 0.25]), np.nan)
    later = np.where(rng.random(n) < 0.05, rng.integers(1, 60, n), np.nan)
    death = birth + np.where(np.isnan(days), later, 0) + 0.5
    born = sample(
        birth_cmc=birth,
        death_cmc=np.where(death < INTERVIEW, death, np.nan),
        death_days=days,
        sex=np.where(rng.random(n) < 1.1 / 2.1, "male", "female"),
    )
    q, error = children.child_mortality(born, (0, 10))
    assert q[-1] == pytest.approx(1 - 0.97 * 0.95, abs=3 * error[-1])
    assert error[-1] == pytest.approx(np.sqrt(0.0785 * 0.9215 / 40_000), rel=0.3)
    early = children.early_neonatal_mortality(born, (0, 10))
    assert early.value[0] == pytest.approx(0.0225, abs=3 * early.standard_error[0])
    ratio = fertility.sex_ratio_at_birth(born, (0, 15))
    assert ratio.value[0] == pytest.approx(1.1, abs=3 * ratio.standard_error[0])


@pytest.mark.parametrize(
    ("sizes", "rates", "plain_ratio"),
    [((1, 2), (0.012, 0.012), 1.0), ((3, 9), (0.012, 0.003), 0.7)],
    ids=["many sibships without survivors", "higher mortality in small sibships"],
)
def test_survival_corrections_recover_all_sisters_mortality(sizes, rates, plain_ratio):
    rng, families = np.random.default_rng(2), 20_000
    size = rng.choice(sizes, families)
    family = np.repeat(np.arange(families), size)
    age = rng.uniform(15, 50, len(family))
    lifespan = 15 + rng.exponential(1 / np.where(size[family] == sizes[0], *rates))
    birth = INTERVIEW - 12 * age
    sisters = sample(
        family=family,
        birth_cmc=birth,
        death_cmc=np.where(lifespan < age, birth + 12 * lifespan, np.nan),
        sex=np.full(len(family), "female"),
    ).with_row_index("woman_id")
    women = sisters.filter(pl.col("death_cmc").is_null())
    reported = (
        women.drop("birth_cmc", "death_cmc")
        .join(sisters.select("family", "birth_cmc", "death_cmc", sister="woman_id"), on="family")
        .filter(pl.col("sister") != pl.col("woman_id"))
    )

    def q(people):
        return siblings.sibling_mortality(people, (0, 15), (180, 600)).value[-1]

    assert q(reported) / q(sisters) == pytest.approx(plain_ratio, abs=0.07)
    assert q(siblings.correct_for_survival(women, reported)) == pytest.approx(q(sisters), rel=0.04)


def test_period_mortality_follows_a_change_in_level():
    rng, n = np.random.default_rng(3), 60_000
    # Everyone is alive 10 years ago; the rate halves 5 years ago.
    wait = rng.exponential(1, n)
    years = np.where(wait < 0.1, wait / 0.02, 5 + (wait - 0.1) / 0.01)
    people = sample(
        birth_cmc=INTERVIEW - 12 * rng.uniform(15, 62, n),
        death_cmc=np.where(years < 10, INTERVIEW - 120 + 12 * years, np.nan),
    )
    found = siblings.period_mortality(people, [(0, 5), (5, 10)]).value
    assert found == pytest.approx(1 - np.exp(-45 * np.array([0.01, 0.02])), rel=0.05)


def test_the_recall_slope_is_the_loss_per_year_between_overlapping_surveys():
    rows = [
        ("AAA", date, date - recall, 0.3 - 0.002 * (date - recall - 2000) - 0.004 * recall, 0.01)
        for date in (2000.0, 2006.0)
        for recall in (2.5, 7.5, 12.5)
    ]
    columns = ["location_code", "survey_time", "time", "value", "standard_error"]
    estimates = pl.DataFrame(rows, columns, orient="row")
    assert siblings.recall_slope(estimates)[0] == pytest.approx(0.004)
    assert siblings.recall_slope(estimates.filter(survey_time=2000.0)) is None
