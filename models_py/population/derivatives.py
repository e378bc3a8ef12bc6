"""Derivatives of the targets' log expected counts, by one backward sweep through the accounts."""

from collections.abc import Iterator

import numpy as np

from models_py.population.accounts import Projection, VitalRates, step_births
from models_py.population.likelihood import Targets
from models_py.stats.arrays import Floats


class _Accounts:
    """Carries derivatives by the log population from the end of a step to its start."""

    def __init__(self, rates: VitalRates, projection: Projection) -> None:
        self.projection = projection
        mothers = rates.fertility * projection.population[:, 0] / 2
        births = step_births(rates, projection.population)[:, None]
        self.early_births, self.late_births = mothers[:-1] / births, mothers[1:] / births

    def undo(self, step: int, by_age: Floats) -> Floats:
        """Change `by_age` (row, sex, age) in place, and give the derivatives by migration."""
        newborn_share = self.projection.newborn_share[step]
        # The step is undone in the reverse of its order: age 1, then births, then ageing.
        by_age[..., 0] += newborn_share * by_age[..., 1]
        by_births = by_age[:, :1, 0] + by_age[:, 1:, 0]
        by_age[:, 0] += by_births * self.late_births[step]
        stayers = self.projection.stayers[step, :, None] * by_age[..., -1:]
        by_cohort = np.concatenate([by_age, stayers], 2)
        by_cohort[..., -2] -= by_cohort[..., -1]
        by_age[:] = by_cohort[..., 1:]
        by_age[..., 0] *= 1 - newborn_share
        by_age[:, 0] += by_births * self.early_births[step]
        return by_cohort


def _shares(targets: Targets, population: Floats) -> tuple[Floats, Floats]:
    """Each cell's share of each target's expected count, on the dates before and after it."""
    before, after = targets.parts(population)
    expected = (before + after).sum(axis=(1, 2), keepdims=True)
    return before / expected, after / expected


def sweep_back(rates: VitalRates, projection: Projection, targets: Targets) -> Iterator[Floats]:
    """Yield derivatives by each step's migration, last step first, and then by the log baseline.

    A step's are (target, sex, cohort) and cover only the targets that come after its start,
    which are the last ones. The baseline's are (target, sex, age).
    """
    accounts = _Accounts(rates, projection)
    before, after = _shares(targets, projection.population)
    first = np.searchsorted(targets.dates()[0], np.arange(1, rates.steps + 2))
    by_population = np.zeros_like(after)
    for step in reversed(range(rates.steps)):
        new = slice(first[step], first[step + 1])
        by_population[new] = after[new]
        by_cohort = accounts.undo(step, by_population[first[step] :])
        by_population[new] += before[new]
        yield by_cohort
    yield by_population


def weighted_gradient(
    rates: VitalRates, projection: Projection, targets: Targets, weights: Floats
) -> tuple[Floats, Floats]:
    """Derivatives of the targets' weighted sum by migration and by the log baseline.

    This is the sum of `sweep_back`'s rows, at the cost of one.
    """
    accounts, population = _Accounts(rates, projection), projection.population
    before, after = (part.reshape(len(targets), -1) for part in _shares(targets, population))
    later = (np.arange(1, len(population))[:, None] == targets.dates()[0]) * weights
    by_date = np.zeros_like(population)
    by_date[:-1] += (later @ before).reshape(by_date[1:].shape)
    by_date[1:] += (later @ after).reshape(by_date[1:].shape)
    by_age, by_migration = by_date[None, -1].copy(), []
    for step in reversed(range(rates.steps)):
        by_migration.append(accounts.undo(step, by_age)[0])
        by_age += by_date[step]
    return np.array(by_migration[::-1]), by_age[0]
