import numpy as np
import pytest

from models_py.stats.splines import Spline, fit_meta_regression
from tests.oracles import assert_matches, cases


@pytest.mark.oracle
@pytest.mark.parametrize("case", cases("meta_regression", "meta_regression"))
def test_matches_mrtool(case):
    given = case["inputs"]
    spline = Spline(tuple(given["knots"]), given["degree"])
    fit = fit_meta_regression(
        spline.basis(given["x"]),
        np.array(given["y"]),
        np.array(given["se"]),
        given["study"],
        given["inlier_share"],
    )
    got = {
        "prediction": spline.basis(given["predict_x"]) @ fit.coefficients,
        "gamma": fit.gamma,
        "trimmed_rows": np.flatnonzero(~fit.is_inlier),
    }
    assert_matches(got, case)


def test_tails_are_straight_and_meet_the_curve_with_its_slope():
    spline = Spline((0, 2, 5, 8, 10), linear_tails=True)
    coefficients = np.random.default_rng(1).normal(size=5)
    for tail in (np.linspace(-3, 2, 9), np.linspace(8, 14, 9)):
        np.testing.assert_allclose(np.diff(spline.basis(tail) @ coefficients, 2), 0, atol=1e-12)
    before, after = np.diff(spline.basis([8 - 1e-6, 8, 8 + 1e-6]) @ coefficients)
    assert before == pytest.approx(after, rel=1e-4)
    np.testing.assert_allclose(spline.basis(np.linspace(-3, 14, 30)).sum(axis=1), 1)


def test_without_studies_or_errors_it_is_least_squares():
    rng = np.random.default_rng(2)
    design, y = Spline((0, 0.5, 1)).basis(rng.random(40)), rng.normal(size=40)
    fit = fit_meta_regression(design, y)
    np.testing.assert_allclose(fit.coefficients, np.linalg.lstsq(design, y)[0])
    np.testing.assert_allclose(fit.covariance, np.linalg.inv(design.T @ design))


def test_trimming_finds_planted_outliers():
    x = np.linspace(0, 1, 100)
    y = np.sin(3 * x) + np.random.default_rng(3).normal(0, 0.02, 100)
    y[[10, 30, 50, 70, 90]] += 3
    fit = fit_meta_regression(Spline((0, 0.5, 1)).basis(x), y, inlier_share=0.95)
    assert np.flatnonzero(~fit.is_inlier).tolist() == [10, 30, 50, 70, 90]


def test_knots_must_increase():
    with pytest.raises(ValueError, match="increasing knots"):
        Spline((0, 1, 1, 2))
