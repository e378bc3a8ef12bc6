"""Population of the aggregates by draw, with the indicators of every location."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
import polars as pl

from models_py.population.grid import AGES, by_location, to_arrays
from models_py.population.indicators import ALL_SEXES, Member, indicator_rows
from models_py.schemas.base import Indicators, empty
from models_py.schemas.population import PopulationByAge
from models_py.settings import Settings
from models_py.stats.arrays import Floats
from models_py.stats.draws import summarise
from models_py.stats.grids import from_grid, to_grid


class Summaries(NamedTuple):
    aggregates: pl.DataFrame
    indicators: pl.DataFrame


def summarise_population(
    population: pl.DataFrame,
    uncertainty: pl.DataFrame,
    events: pl.DataFrame,
    memberships: pl.DataFrame,
    settings: Settings,
) -> Summaries:
    """Sum countries to their aggregates, and give every location its indicators.

    `events` holds the indicators births and deaths of both sexes, with their draws.
    """
    members = read_members(population, uncertainty, settings)
    return summarise_members(members, events, memberships, settings)


def summarise_members(
    members: Mapping[str, Member],
    events: pl.DataFrame,
    memberships: pl.DataFrame,
    settings: Settings,
) -> Summaries:
    """`summarise_population`, for locations that `read_members` has read."""
    groups = {
        aggregate: [members[code] for code in sorted(codes)]
        for aggregate, codes in memberships.group_by("aggregate_code").agg("location_code").rows()
        if members.keys() >= set(codes)
    }
    by_age = [_by_age(code, groups[code], settings) for code in sorted(groups)]
    events_of = by_location(events)
    everywhere = {code: [member] for code, member in members.items()} | groups
    indicators = [
        indicator_rows(code, everywhere[code], events_of[code], settings.years)
        for code in sorted(everywhere)
    ]
    return Summaries(
        pl.concat([empty(PopulationByAge), *by_age]), pl.concat([empty(Indicators), *indicators])
    )


def read_members(
    population: pl.DataFrame, uncertainty: pl.DataFrame, settings: Settings
) -> dict[str, Member]:
    """Each location's population and draws as arrays, which take far less room than the rows."""
    years = settings.years
    people, migrants = (
        to_arrays(population, years, name) for name in ("population", "net_migration")
    )
    members = {}
    for code, rows in by_location(uncertainty).items():
        multipliers = to_grid(rows, "draws", year=years)
        deviates = settings.rng("working_age_share", code).standard_normal(settings.draws)
        spread = to_grid(rows, "working_age_sd", fill=0.0, year=years)
        working_age = np.outer(spread, deviates - deviates.mean()).astype(np.float32)
        members[code] = Member(
            _with_both(people[code]), _with_both(migrants[code]), multipliers, working_age
        )
    return members


def _with_both(cells: Floats) -> Floats:
    return np.concatenate([cells, cells.sum(axis=1, keepdims=True)], axis=1)


def _by_age(code: str, group: Sequence[Member], settings: Settings) -> pl.DataFrame:
    """An aggregate by sex and age. Its draws exist for one year at a time."""
    mean, yearly = reduce(np.add, (member.population for member in group)), []
    for year in range(len(mean)):
        people = np.array([member.population[year].ravel() for member in group], dtype=np.float32)
        yearly.append(summarise(people.T @ np.array([m.multipliers[year] for m in group])))
    _, lower, upper = np.moveaxis(np.array(yearly), 1, 0).reshape(3, 1, *mean.shape)
    return from_grid(
        {"location_code": [code], "year": settings.years, "sex": ALL_SEXES, "age": AGES},
        mean=mean[None],
        lower=lower,
        upper=upper,
        net_migration=reduce(np.add, (member.migration for member in group))[None],
    )
