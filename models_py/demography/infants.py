"""Deaths and person-years under age 5, by following weekly birth cohorts through each year."""

import itertools
from typing import NamedTuple

import numpy as np

from models_py.demography.ages import UNDER_FIVE_AGES, along_age, q_to_m
from models_py.stats.arrays import Floats

WEEKS = 52
_BOUNDARIES = np.append(UNDER_FIVE_AGES, 5)


class Cohorts(NamedTuple):
    """By age group, then calendar year."""

    deaths: Floats
    person_years: Floats


def group_probabilities(total: Floats, shares: Floats) -> Floats:
    """Each age group's probability of dying, from that of all the groups together.

    `shares` of the life table's deaths have age on the first axis, and are scaled to sum to 1.
    """
    deaths = total * shares / shares.sum(axis=0)
    return deaths / (1 - np.cumsum(deaths, axis=0) + deaths)


def follow_births(births: Floats, qx: Floats) -> Cohorts:
    """Age each year's births, as 52 equal cohorts, at the risks of the years they live through.

    `qx` holds the first of GBD's six groups under age 5 (four for infancy) by consecutive year,
    then any further axes; `births` has the axes after age. Risk is constant within an age group
    and year. Cohorts born before the first year have that year's births and risks.
    """
    boundaries = _BOUNDARIES[: len(qx) + 1]
    lead, years = int(boundaries[-1] + 0.5) + 1, qx.shape[1]
    rates = q_to_m(qx, along_age(np.diff(boundaries), qx))
    rates = rates[:, np.arange(-lead, years + lead).clip(0, years - 1)]
    cohorts = np.broadcast_to(births, qx.shape[1:])[np.arange(-lead, years).clip(0)]
    alive = np.repeat(cohorts[None] / WEEKS, WEEKS, axis=0).astype(qx.dtype)
    born = (np.arange(WEEKS) + 0.5) / WEEKS

    person_years = np.zeros_like(rates)
    for group, (start, end) in enumerate(itertools.pairwise(boundaries)):
        for later in range(int(start), int(np.ceil(end)) + 1):
            spell = np.minimum(born + end, later + 1) - np.maximum(born + start, later)
            spell = along_age(spell.clip(0), alive)
            calendar = slice(later, later + lead + years)
            rate = rates[group, calendar]
            dying = -np.expm1(-rate * spell)
            lived = np.divide(dying, rate, out=np.zeros_like(dying) + spell, where=rate > 0)
            person_years[group, calendar] += (alive * lived).sum(axis=0)
            alive *= 1 - dying
    kept = slice(lead, lead + years)
    return Cohorts((person_years * rates)[:, kept], person_years[:, kept])
