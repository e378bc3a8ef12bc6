"""Cohort-component projection, batched over any leading axes.

Populations end in the axes (sex, age): females first, males optional, age groups of equal
width and the last one open. A step is as long as an age group is wide. The conventions are
those of Wheldon et al. (2013), JASA 108: 96-110.
"""

from typing import NamedTuple

import numpy as np

from models_py.stats.arrays import Floats


class Step(NamedTuple):
    """The population (..., sex, age) after a step, and the births (..., sex) during it."""

    population: Floats
    births: Floats


def survival_ratios(person_years: Floats, groups: int, width: int = 1) -> Floats:
    """Turn a life table's person-years (radix 1) into ratios for `groups` age groups.

    The table (..., age) has groups of `width` years and is no shorter than the population.
    Of the `groups + 1` ratios, the first takes births into the first group, the next take each
    closed group into the following one, and the last keeps the open group in itself.
    """
    if person_years.shape[-1] < groups:
        raise ValueError(f"a life table of {person_years.shape[-1]} ages cannot cover {groups}")
    closed = person_years[..., : groups - 1]
    open_group = person_years[..., groups - 1 :].sum(axis=-1, keepdims=True)
    if person_years.shape[-1] == groups:
        # Nothing is known inside the open group, so it and its entrants share one ratio.
        entering = staying = open_group / (open_group + closed[..., -1:])
    else:
        youngest_open = person_years[..., groups - 1 : groups]
        entering, staying = youngest_open / closed[..., -1:], 1 - youngest_open / open_group
    parts = [closed[..., :1] / width, closed[..., 1:] / closed[..., :-1], entering, staying]
    return np.concatenate(parts, axis=-1)


def advance(population: Floats, survival: Floats, births: Floats) -> Floats:
    """Age a closed population (..., age) by one step, given its births (...) and ratios."""
    survivors = population * survival[..., 1:]
    newborn = births * survival[..., 0]
    shape = np.broadcast_shapes(survivors.shape, (*newborn.shape, 1))
    aged = np.empty(shape, dtype=survivors.dtype)
    aged[..., 0] = newborn
    aged[..., 1:] = survivors[..., :-1]
    aged[..., -1] += survivors[..., -1]
    return aged


def step(
    population: Floats,
    survival: Floats,
    fertility: Floats,
    srb: Floats | float,
    migrants: Floats | float = 0.0,
    width: int = 1,
) -> Step:
    """Project one step.

    `survival` is (..., sex, age + 1), as from `survival_ratios`; `fertility` (..., age) is yearly
    births per woman; `srb` (...) is boys per girl. Half the net `migrants` (..., sex, age), a
    count, join their age group at the start of the step and half at the end.
    """
    half = migrants / 2
    exposed = population + half
    women, women_survival = exposed[..., 0, :], survival[..., 0, 1:-1]
    at_start = (women * fertility).sum(axis=-1)
    at_end = (women[..., :-1] * women_survival * fertility[..., 1:]).sum(axis=-1)
    girls = width / 2 * (at_start + at_end) / (1 + srb)
    births = np.stack([girls, girls * srb], axis=-1)[..., : population.shape[-2]]
    return Step(advance(exposed, survival, births) + half, births)


def project(
    baseline: Floats,
    survival: Floats,
    fertility: Floats,
    srb: Floats,
    migration: Floats | None = None,
    width: int = 1,
) -> Floats:
    """Project `baseline` (..., sex, age) to (..., date, sex, age), the baseline first.

    The rates are those of `step`, with a period axis before their sex and age axes (last, for
    `srb`). `migration` is net migrants as a proportion of each group at the period's start.
    """
    dates = [baseline]
    for period in range(survival.shape[-3]):
        migrants = 0.0 if migration is None else migration[..., period, :, :] * dates[-1]
        rates = survival[..., period, :, :], fertility[..., period, :], srb[..., period]
        dates.append(step(dates[-1], *rates, migrants, width).population)
    return np.stack(np.broadcast_arrays(*dates), axis=-3)
