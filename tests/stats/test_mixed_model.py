import numpy as np
import pytest
from scipy import stats

from models_py.stats.mixed import RandomEffect, fit_mixed_model


def panel(seed=0, groups=12, each=6):
    rng = np.random.default_rng(seed)
    group = np.repeat(np.arange(groups), each)
    x = rng.normal(size=len(group))
    y = 1 + 0.5 * x + rng.normal(size=groups)[group] + 0.3 * rng.normal(size=len(group))
    return y, np.column_stack([np.ones(len(y)), x]), group


def test_balanced_design_gives_the_analysis_of_variance_estimates():
    y, fixed, group = panel()
    fit = fit_mixed_model(y, fixed[:, :1], {"group": RandomEffect(group)})
    table = y.reshape(12, 6)
    within = table.var(axis=1, ddof=1).mean()
    assert fit.converged
    assert fit.residual_sd**2 == pytest.approx(within, rel=1e-4)
    between = table.mean(axis=1).var(ddof=1) - within / 6
    assert fit.effects["group"].covariance[0, 0] == pytest.approx(between, rel=1e-4)


def test_weighted_crossed_likelihood_matches_the_dense_normal_density():
    y, fixed, group = panel(1)
    rng = np.random.default_rng(2)
    other, weights = np.arange(len(y)) % 5, rng.uniform(0.5, 3, len(y))
    y = y + rng.normal(size=5)[other] + rng.normal(size=12)[group] * fixed[:, 1]
    random = {"group": RandomEffect(group, fixed), "other": RandomEffect(other)}
    fit = fit_mixed_model(y, fixed, random, weights=weights, reml=False)
    covariance = (
        (group[:, None] == group) * (fixed @ fit.effects["group"].covariance @ fixed.T)
        + (other[:, None] == other) * fit.effects["other"].covariance[0, 0]
        + np.diag(fit.residual_sd**2 / weights)
    )
    density = stats.multivariate_normal(fixed @ fit.coefficients, covariance).logpdf(y)
    assert fit.criterion == pytest.approx(-2 * density)


def test_unseen_groups_have_no_effect():
    y, fixed, group = panel()
    effects = fit_mixed_model(y, fixed, {"group": RandomEffect(group)}).effects["group"]
    seen, unseen = effects.of(["3", "elsewhere"])[:, 0]
    assert seen != 0
    assert unseen == 0


def test_a_redundant_covariate_is_marked_and_changes_nothing():
    y, fixed, group = panel()
    random = {"group": RandomEffect(group)}
    fit = fit_mixed_model(y, np.column_stack([fixed, 2 * fixed[:, 1]]), random)
    assert fit.aliased.tolist() == [False, False, True]
    assert fit.fitted == pytest.approx(fit_mixed_model(y, fixed, random).fitted)


@pytest.mark.parametrize("y", [[2.0], [2.0, 2.0, 2.0], [1.0, 2.0, 3.0]])
def test_one_group_gives_its_mean(y):
    fit = fit_mixed_model(y, np.ones(len(y)), {"group": RandomEffect(["a"] * len(y))})
    assert fit.fitted == pytest.approx(2.0)


def test_missing_values_are_refused():
    with pytest.raises(ValueError, match="finite"):
        fit_mixed_model([1.0, np.nan], [1, 1], {"group": RandomEffect(["a", "b"])})
