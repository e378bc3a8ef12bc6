import numpy as np
import pytest
from scipy.optimize import minimize

from models_py.mortality.events.excess.members import fit_poisson
from models_py.mortality.events.excess.rover import select_covariates


def test_the_poisson_fit_maximises_the_likelihood_and_extrapolates():
    rng = np.random.default_rng(1)
    design = np.column_stack([np.ones(60), rng.normal(size=(60, 2))])
    offset = rng.uniform(5, 50, 60)
    counts = rng.poisson(offset * np.exp(design @ [0.5, 0.8, -0.3])).astype(float)
    fitted = np.arange(60) < 50

    def loss(beta):
        return (offset * np.exp(design @ beta) - counts * (design @ beta))[fitted].sum()

    expected = offset * np.exp(design @ minimize(loss, np.zeros(3)).x)
    assert fit_poisson(design, counts, offset, fitted) == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize(("signs", "kept"), [([1, 1, -1, 1], [0, 2]), ([1, 1, 1, 1], [0])])
def test_rover_keeps_real_effects_of_the_right_sign(signs, kept):
    rng = np.random.default_rng(2)
    x = rng.normal(size=(100, 4))
    y = x @ [1, 0, -0.7, 0] + rng.normal(0, 0.3, 100)
    assert select_covariates(x, y, np.array(signs)).tolist() == kept


def test_rover_keeps_nothing_from_four_rows():
    x = np.arange(4.0)[:, None]
    assert select_covariates(x, x[:, 0], np.ones(1)).tolist() == []
