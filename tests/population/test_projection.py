import numpy as np
import pytest

from models_py.demography.projection import project, step, survival_ratios
from tests.oracles import assert_matches, cases


@pytest.mark.oracle
@pytest.mark.parametrize("case", cases("projection", "cohort_component"))
def test_projection_matches_established_packages(case):
    given = case["inputs"]
    sexes = [sex for sex in ("female", "male") if sex in given]

    def by_sex(name):
        return np.stack([np.array(given[sex][name], dtype=float) for sex in sexes], axis=-2)

    projected = project(
        by_sex("baseline"),
        by_sex("survival"),
        np.array(given["asfr"]),
        np.array(given["srb"]),
        by_sex("migration_proportion"),
        width=given["age_start"][1],
    )
    assert_matches({sex: projected[:, index] for index, sex in enumerate(sexes)}, case)


def test_a_stationary_population_stays_as_it_is():
    person_years = np.exp(-0.2 * (np.arange(200) + 0.5))
    population = np.tile(np.append(person_years[:9], person_years[9:].sum()), (2, 1))
    fertility = np.zeros(10)
    fertility[3] = 2 / population[0, 3]
    survival = np.tile(survival_ratios(person_years, groups=10), (2, 1))
    after = step(population, survival, fertility, srb=1.0)
    np.testing.assert_allclose(after.births, [1, 1])
    np.testing.assert_allclose(after.population, population)


def test_an_open_group_without_detail_shares_one_ratio_with_its_entrants():
    np.testing.assert_allclose(
        survival_ratios(np.array([4.5, 4, 6]), 3, width=5), [0.9, 4 / 4.5, 0.6, 0.6]
    )
    with pytest.raises(ValueError, match="cannot cover"):
        survival_ratios(np.ones(3), groups=4)


def test_draws_project_as_they_would_one_by_one():
    rng = np.random.default_rng(0)
    baseline, survival = rng.random((2, 6)), rng.random((4, 2, 7))
    fertility, srb = rng.random((3, 4, 6)), np.full(4, 1.05)
    together = project(baseline, survival, fertility, srb)
    np.testing.assert_allclose(together[2], project(baseline, survival, fertility[2], srb))
