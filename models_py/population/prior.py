"""The prior of the baseline and of migration, written in independent standard deviates.

Migration departs from its prior mean with a covariance that is AR(1) in both age and time. The
baseline has the errors of its census, with the same correlation over age. Having been projected
back without migration, it also drifts, by more the more years and migration there are.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

import numpy as np

from models_py.demography.ages import Floats

DRIFT_BANDWIDTH = 8


class Deviates(NamedTuple):
    """The unknowns. The first two have the migration's standard deviation, and the last has 1."""

    migration: Floats  # (step, sex, cohort)
    drift: Floats  # (sex, age)
    error: Floats  # (sex, age)


class Jacobian(NamedTuple):
    """Derivatives of the targets by the deviates, with sex and age flattened into one axis.

    The matrix of a step has rows only for the targets that come after its start.
    """

    migration: list[Floats]
    drift: Floats
    error: Floats

    def times(self, deviates: Deviates) -> Floats:
        change = self.drift @ deviates.drift.ravel() + self.error @ deviates.error.ravel()
        for block, step in zip(self.migration, deviates.migration, strict=True):
            change[len(change) - len(block) :] += block @ step.ravel()
        return change

    def covariances(self) -> tuple[Floats, Floats]:
        """The targets' prior covariance for each unit of migration variance, and the rest."""
        scaled = self.drift @ self.drift.T
        for rows, blocks in groupby(self.migration, key=len):
            steps, first = np.hstack(list(blocks)), len(scaled) - rows
            scaled[first:, first:] += steps @ steps.T
        return scaled, self.error @ self.error.T

    def deviates(self, weights: Floats, migration_sd: float) -> Deviates:
        """The prior covariance of the deviates with the targets, times `weights`."""
        scaled = migration_sd**2 * weights
        steps = np.array([scaled[len(scaled) - len(block) :] @ block for block in self.migration])
        return Deviates(
            steps.reshape(len(steps), 2, -1),
            (scaled @ self.drift).reshape(2, -1),
            (weights @ self.error).reshape(2, -1),
        )


def autoregressive_root(size: int, correlation: float) -> Floats:
    """The lower Cholesky factor of an AR(1) correlation matrix."""
    lags = np.subtract.outer(np.arange(size), np.arange(size))
    root = np.tril(correlation ** np.abs(lags).astype(np.float64))
    root[:, 1:] *= np.sqrt(1 - correlation**2)
    return root


@dataclass(frozen=True)
class Prior:
    baseline: Floats  # (sex, age)
    baseline_sd: Floats  # (age,), of the logarithm
    years_projected: float
    ages_recovered: int
    migration: Floats  # (step, sex, cohort): mean of the log factors
    time_correlation: float
    age_correlation: float

    @cached_property
    def age_root(self) -> Floats:
        return autoregressive_root(self.migration.shape[-1], self.age_correlation)

    @cached_property
    def time_root(self) -> Floats:
        return autoregressive_root(len(self.migration), self.time_correlation)

    @cached_property
    def drift_root(self) -> Floats:
        """Smooth over age, and as large as a cohort's migration summed over the years projected."""
        years = max(round(self.years_projected), 1)
        along_cohort = autoregressive_root(years, self.time_correlation * self.age_correlation)
        size = np.linalg.norm(along_cohort.sum(axis=0)) * self.years_projected / years
        ages = np.arange(len(self.baseline_sd))
        distance = np.minimum(ages, self.ages_recovered - 1)[:, None] - ages
        kernel = np.exp(-0.5 * (distance / DRIFT_BANDWIDTH) ** 2)
        return size * kernel / np.linalg.norm(kernel, axis=1, keepdims=True)

    @cached_property
    def error_root(self) -> Floats:
        return self.baseline_sd[:, None] * self.age_root[:-1, :-1]

    def centre(self) -> Deviates:
        return Deviates(*map(np.zeros_like, (self.migration, self.baseline, self.baseline)))

    def unknowns(self, deviates: Deviates) -> tuple[Floats, Floats]:
        """The baseline and the log migration factors that the deviates stand for."""
        shift = deviates.drift @ self.drift_root.T + deviates.error @ self.error_root.T
        departure = np.tensordot(self.time_root, deviates.migration @ self.age_root.T, axes=1)
        return self.baseline * np.exp(shift), self.migration + departure

    def jacobian(self, derivatives: Iterable[Floats]) -> Jacobian:
        """Carry the derivatives of `sweep_back` over to the deviates."""
        sweep = iter(derivatives)
        blocks = []
        later = np.zeros((0, *self.migration.shape[1:]))
        for innovation, total in zip(np.diag(self.time_root)[::-1], sweep, strict=False):
            total[len(total) - len(later) :] += self.time_correlation * later
            later = total
            block = total.reshape(-1, total.shape[-1]) @ (innovation * self.age_root)
            blocks.append(block.reshape(len(total), self.migration[0].size))
        by_baseline = next(sweep)
        shape = len(by_baseline), self.baseline.size
        drift, error = by_baseline @ self.drift_root, by_baseline @ self.error_root
        return Jacobian(blocks[::-1], drift.reshape(shape), error.reshape(shape))
