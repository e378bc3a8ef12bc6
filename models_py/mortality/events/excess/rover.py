"""Covariate selection in the manner of IHME's Rover: try every subset, and average the best."""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from models_py.demography.ages import Floats

FOLDS = 5
SCORE_TOLERANCE = 0.1
ROWS_A_COVARIATE = 5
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


def average_subsets(covariates: Floats, y: Floats, signs: Floats) -> Regression:
    """The regression averaged over the best subsets, with zero for an absent covariate.

    Subsets that give a coefficient the wrong sign are discarded. The rest are scored by their
    held-out likelihood, and those within a tenth of the best are weighted by that score.
    """
    count = covariates.shape[1]
    varying = np.flatnonzero(np.ptp(covariates, axis=0) > 0).tolist()
    scores, means, squares = [], [], []
    for subset in _subsets(varying, len(y) // ROWS_A_COVARIATE):
        fit = regress(covariates[:, subset], y)
        if (fit.coefficients[1:] * signs[subset] >= 0).all():
            placed = np.eye(count + 1)[[0, *(column + 1 for column in subset)]]
            scores.append(_score(covariates[:, subset], y))
            means.append(fit.coefficients @ placed)
            squares.append(placed.T @ fit.covariance @ placed + np.outer(means[-1], means[-1]))
    # The smallest number keeps the weights defined when every score underflows.
    weights = np.array(scores) + np.finfo(float).tiny
    weights[weights < (1 - SCORE_TOLERANCE) * weights.max()] = 0
    mean = np.average(means, axis=0, weights=weights)
    covariance = np.average(squares, axis=0, weights=weights) - np.outer(mean, mean)
    return Regression(
        mean, covariance, float(np.mean((y - with_intercept(covariates) @ mean) ** 2))
    )


def _subsets(columns: list[int], largest: int) -> Iterator[list[int]]:
    for size in range(min(len(columns), largest) + 1):
        yield from map(list, combinations(columns, size))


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
