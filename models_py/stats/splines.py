"""Spline meta-regression: a B-spline curve, study intercepts and trimming of outliers.

The model is that of MR-BRT (Zheng et al. 2021, "Trimmed constrained mixed effects models"),
without priors or shape constraints.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.interpolate import BSpline
from scipy.optimize import minimize_scalar

from models_py.stats.arrays import Floats

MAX_TRIMMING_STEPS = 100
LOG_GAMMA_RANGE = (-20.0, 5.0)  # searched around the log of the variance of y


@dataclass(frozen=True)
class Spline:
    """A B-spline basis that spans the constant. The first and last knots are the boundary.

    With `linear_tails` the first and last segments are straight lines that meet the curve with
    its slope. Beyond the boundary the curve is always continued as a straight line.
    """

    knots: tuple[float, ...]
    degree: int = 3
    linear_tails: bool = False

    def __post_init__(self) -> None:
        needed = 4 if self.linear_tails else 2
        if len(self.knots) < needed or np.any(np.diff(self.knots) <= 0):
            raise ValueError(f"a spline needs {needed} or more increasing knots: {self.knots}")

    def basis(self, x: ArrayLike) -> Floats:
        """The basis functions at `x`, along a new last axis."""
        curved = self.knots[1:-1] if self.linear_tails else self.knots
        padded = np.pad(np.array(curved, dtype=float), self.degree, mode="edge")
        functions = BSpline(padded, np.eye(len(curved) + self.degree - 1), self.degree)
        points = np.asarray(x, dtype=float)
        inside = np.clip(points, curved[0], curved[-1])
        return np.asarray(functions(inside) + (points - inside)[..., None] * functions(inside, 1))


@dataclass(frozen=True)
class MetaRegression:
    """A fit. The curve without study effects is `design @ coefficients`."""

    coefficients: Floats
    covariance: Floats  # of the coefficients, taking the standard errors as known
    gamma: float  # variance of the study intercepts
    is_inlier: NDArray[np.bool_]


def fit_meta_regression(
    design: Floats,
    y: Floats,
    standard_error: Floats | None = None,
    study: ArrayLike | None = None,
    inlier_share: float = 1.0,
) -> MetaRegression:
    """Fit y = design @ coefficients + study intercept + noise by maximum likelihood.

    Without standard errors (all 1) and studies this is ordinary least squares. With
    `inlier_share` under 1, fitting alternates with keeping that share of the rows that cost the
    likelihood least, until the rows kept stop changing.
    """
    if not 0 < inlier_share <= 1:
        raise ValueError(f"inlier_share must be above 0 and at most 1, not {inlier_share}")
    variance = np.ones(len(y)) if standard_error is None else np.square(standard_error)
    groups = None if study is None else np.unique(np.asarray(study), return_inverse=True)[1]
    rows = _Rows(design, y, variance, groups)
    fit = rows.fit(np.ones(len(y), dtype=bool))
    kept = round(inlier_share * len(y))
    if kept == len(y):
        return fit
    for _ in range(MAX_TRIMMING_STEPS):
        is_inlier = np.zeros(len(y), dtype=bool)
        is_inlier[np.argsort(rows.costs(fit), kind="stable")[:kept]] = True
        if np.array_equal(is_inlier, fit.is_inlier):
            return fit
        fit = rows.fit(is_inlier)
    raise RuntimeError(f"trimming did not settle in {MAX_TRIMMING_STEPS} steps")


@dataclass(frozen=True)
class _Rows:
    design: Floats
    y: Floats
    variance: Floats
    groups: NDArray[np.intp] | None

    def fit(self, is_inlier: NDArray[np.bool_]) -> MetaRegression:
        weight = is_inlier / self.variance
        gamma = 0.0
        if self.groups is not None:
            scale = float(np.var(self.y))
            best = minimize_scalar(
                lambda log_ratio: self._solve(weight, scale * np.exp(log_ratio))[2],
                bounds=LOG_GAMMA_RANGE,
                method="bounded",
            )
            gamma = scale * float(np.exp(best.x))
        coefficients, covariance, _ = self._solve(weight, gamma)
        return MetaRegression(coefficients, covariance, gamma, is_inlier)

    def costs(self, fit: MetaRegression) -> Floats:
        """Each row's expected deviance, given its study's intercept as the inliers show it."""
        residual = self.y - self.design @ fit.coefficients
        squared = np.square(residual)
        if self.groups is not None:
            weight = fit.is_inlier / self.variance
            spread = fit.gamma / (1 + fit.gamma * np.bincount(self.groups, weight))
            intercept = spread * np.bincount(self.groups, weight * residual)
            squared = np.square(residual - intercept[self.groups]) + spread[self.groups]
        return np.asarray(squared / self.variance + np.log(self.variance))

    def _solve(self, weight: Floats, gamma: float) -> tuple[Floats, Floats, float]:
        """Generalised least squares at one gamma: coefficients, covariance and deviance."""
        both = np.column_stack([self.design, self.y])
        weighted = both * weight[:, None]
        products = weighted.T @ both
        log_determinant = 0.0
        if self.groups is not None:
            inflation = 1 + gamma * np.bincount(self.groups, weight)
            sums = np.column_stack([np.bincount(self.groups, column) for column in weighted.T])
            products -= (sums * (gamma / inflation)[:, None]).T @ sums
            log_determinant = float(np.log(inflation).sum())
        covariance = np.linalg.pinv(products[:-1, :-1], hermitian=True)
        coefficients = covariance @ products[:-1, -1]
        deviance = products[-1, -1] - coefficients @ products[:-1, -1] + log_determinant
        return coefficients, covariance.astype(np.float64), float(deviance)
