import numpy as np
import pytest

from models_py.stats.mixed import RandomEffect, fit_mixed_model
from tests.oracles import assert_matches, cases

pytestmark = pytest.mark.oracle


def summary(fit):
    return {
        "fixed": fit.coefficients,
        "fixed_se": np.sqrt(np.diag(fit.covariance)),
        "reml_criterion": fit.criterion,
        "fitted": fit.fitted,
    }


def by_level(effects, column=0):
    return dict(zip(effects.levels, effects.values[:, column], strict=True))


@pytest.mark.parametrize("case", cases("mixed_model", "linear_mixed_model_nested"))
def test_nested_intercepts(case):
    data = case["inputs"]
    fixed = np.column_stack([np.ones(len(data["y"])), data["x1"], data["x2"]])
    random = {name: RandomEffect(data[name]) for name in ("region", "country")}
    fit = fit_mixed_model(data["y"], fixed, random)
    sd = {name: np.sqrt(effects.covariance[0, 0]) for name, effects in fit.effects.items()}
    got = {
        **summary(fit),
        "sd": {**sd, "residual": fit.residual_sd},
        "random_effects": {name: by_level(effects) for name, effects in fit.effects.items()},
    }
    assert_matches(got, case)


@pytest.mark.parametrize("case", cases("mixed_model", "linear_mixed_model_slope"))
def test_correlated_intercept_and_slope(case):
    data = case["inputs"]
    design = np.column_stack([np.ones(len(data["y"])), data["x"]])
    fit = fit_mixed_model(data["y"], design, {"group": RandomEffect(data["group"], design)})
    effects = fit.effects["group"]
    intercept, slope = np.sqrt(np.diag(effects.covariance))
    got = {
        **summary(fit),
        "sd": {"intercept": intercept, "slope": slope, "residual": fit.residual_sd},
        "correlation": effects.covariance[0, 1] / (intercept * slope),
        "random_effects": {"intercept": by_level(effects), "slope": by_level(effects, 1)},
    }
    assert_matches(got, case)
