"""Derivatives of the targets' log expected counts, by one backward sweep through the accounts."""

from collections.abc import Iterator

import numpy as np

from models_py.demography.ages import Floats
from models_py.population.accounts import Projection, VitalRates, step_births
from models_py.population.likelihood import Targets


def sweep_back(rates: VitalRates, projection: Projection, targets: Targets) -> Iterator[Floats]:
    """Yield derivatives by each step's migration, last step first, and then by the log baseline.

    A step's are (target, sex, cohort) and cover only the targets that come after its start,
    which are the last ones. The baseline's are (target, sex, age).
    """
    population = projection.population
    before, after = targets.parts(population)
    expected = (before + after).sum(axis=(1, 2), keepdims=True)
    before, after = before / expected, after / expected
    first = np.searchsorted(targets.dates()[0], np.arange(1, rates.steps + 2))
    mothers = rates.fertility * population[:, 0] / 2
    births = step_births(rates, population)

    by_population = np.zeros_like(after)
    for step in reversed(range(rates.steps)):
        new = slice(first[step], first[step + 1])
        by_population[new] = after[new]
        by_age = by_population[first[step] :]
        # Undo the step in the reverse of its order: age 1, then births, then ageing.
        by_age[..., 0] += projection.newborn_share[step] * by_age[..., 1]
        by_births = by_age[..., 0].sum(axis=1, keepdims=True) / births[step]
        by_age[:, 0] += by_births * mothers[step + 1]
        by_cohort = np.concatenate(
            [by_age, projection.stayers[step, :, None] * by_age[..., -1:]], 2
        )
        by_cohort[..., -2] -= by_cohort[..., -1]
        by_age[:] = by_cohort[..., 1:]
        by_age[..., 0] *= 1 - projection.newborn_share[step]
        by_age[:, 0] += by_births * mothers[step]
        by_population[new] += before[new]
        yield by_cohort
    yield by_population
