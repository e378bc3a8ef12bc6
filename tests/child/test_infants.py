import numpy as np
import pytest

from models_py.demography.ages import UNDER_FIVE_AGES
from models_py.demography.infants import follow_births, group_probabilities

SHARES = np.array([0.3, 0.1, 0.2, 0.15, 0.1, 0.15])
WIDTHS = np.diff([*UNDER_FIVE_AGES, 5])


def risks(q5):
    return group_probabilities(np.asarray(q5), SHARES[:, None])


def test_group_probabilities_multiply_back_to_the_total():
    assert 1 - np.prod(1 - risks([0.2, 0.01]), axis=0) == pytest.approx([0.2, 0.01])


def test_a_stationary_population_has_the_life_tables_deaths():
    deaths, _ = follow_births(np.full(3, 1000.0), risks([0.2] * 3))
    np.testing.assert_allclose(deaths, np.outer(200 * SHARES, np.ones(3)))


def test_without_deaths_person_years_are_the_widths_of_the_groups():
    _, lived = follow_births(np.full(2, 1000.0), np.zeros((6, 2)))
    np.testing.assert_allclose(lived[:, 1], 1000 * WIDTHS)


def test_one_cohort_lives_half_its_infancy_in_the_next_year():
    births = np.array([0.0, 1000, 0, 0])
    _, lived = follow_births(births, np.zeros((4, 4)))
    np.testing.assert_allclose(lived.sum(axis=0), [0, 500, 500, 0])


def test_a_bad_year_kills_only_in_that_year_and_leaves_fewer_survivors():
    normal = follow_births(np.full(4, 1000.0), risks([0.1] * 4))
    crisis = follow_births(np.full(4, 1000.0), risks([0.1, 0.3, 0.1, 0.1]))
    ratio = crisis.deaths.sum(axis=0) / normal.deaths.sum(axis=0)
    assert ratio[0] == pytest.approx(1)
    assert ratio[1] > 2.8
    assert ratio[2] < ratio[3] < 1


def test_further_axes_are_independent_and_keep_their_precision():
    qx = np.stack([risks([0.1, 0.2]), risks([0.05, 0.02])], axis=-1).astype(np.float32)
    deaths, _ = follow_births(np.array([[100.0], [120.0]]), qx)
    alone, _ = follow_births(np.array([100.0, 120.0]), risks([0.05, 0.02]))
    assert deaths.dtype == np.float32
    np.testing.assert_allclose(deaths[..., 1], alone, rtol=1e-4)
