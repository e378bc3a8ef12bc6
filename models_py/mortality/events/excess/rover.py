"""Covariate selection in the manner of IHME's Rover: try every subset, and average the best."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models_py.demography.ages import Floats

FOLDS = 5
SCORE_TOLERANCE = 0.1
ROWS_A_COVARIATE = 5
INTERVAL_SDS = 1.96
LEAST_VARIANCE = 1e-12


class Regression(NamedTuple):
    """Least squares on an intercept, which comes first, and some covariates."""

    coefficients: Floats
    covariance: Floats
    variance: float


def with_intercept(covariates: Floats) -> Floats:
    return np.column_stack([np.ones(len(covariates)), covariates])


def regress(covariates: Floats, y: Floats) -> Regression:
    design = with_intercept(covariates)
    inverse = np.linalg.pinv(design.T @ design, hermitian=True)
    coefficients = inverse @ design.T @ y
    squares = float(((y - design @ coefficients) ** 2).sum())
    variance = max(squares / max(len(y) - design.shape[1], 1), LEAST_VARIANCE)
    return Regression(coefficients, variance * inverse, variance)


def select_covariates(covariates: Floats, y: Floats, signs: Floats) -> NDArray[np.intp]:
    """The columns whose coefficient, averaged over the best subsets, is clear of zero.

    Subsets that give a coefficient the wrong sign are discarded. The rest are scored by their
    held-out likelihood, and those within a tenth of the best are weighted by that score.
    """
    count = covariates.shape[1]
    scores, means, variances = [], [], []
    for subset in _subsets(count, len(y) // ROWS_A_COVARIATE):
        fit = regress(covariates[:, subset], y)
        if (fit.coefficients[1:] * signs[subset] >= 0).all():
            placed = np.eye(count)[subset]
            scores.append(_score(covariates[:, subset], y))
            means.append(fit.coefficients[1:] @ placed)
            variances.append(np.diag(fit.covariance)[1:] @ placed)
    weights = np.where(np.array(scores) >= (1 - SCORE_TOLERANCE) * max(scores), scores, 0)
    if not weights.any():
        return np.empty(0, np.intp)
    mean = np.average(means, axis=0, weights=weights)
    variance = np.average(np.add(variances, np.square(means)), axis=0, weights=weights) - mean**2
    return np.flatnonzero(np.abs(mean) > INTERVAL_SDS * np.sqrt(np.maximum(variance, 0)))


def _subsets(count: int, largest: int) -> Iterator[list[int]]:
    for size in range(min(count, largest) + 1):
        yield from map(list, combinations(range(count), size))


def _score(covariates: Floats, y: Floats) -> float:
    """The mean over folds of exp(mean held-out log-likelihood)."""
    folds = np.arange(len(y)) % FOLDS
    scores = []
    for fold in np.unique(folds):
        held = folds == fold
        fit = regress(covariates[~held], y[~held])
        errors = y[held] - with_intercept(covariates[held]) @ fit.coefficients
        deviance = np.mean(errors**2) / fit.variance + np.log(2 * np.pi * fit.variance)
        scores.append(np.exp(-deviance / 2))
    return float(np.mean(scores))
