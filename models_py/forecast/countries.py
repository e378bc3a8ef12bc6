"""The forecast of one country and its subnational units, by draw."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from models_py.demography.hierarchy import rake
from models_py.forecast.paths import Draws, FertilityPath
from models_py.forecast.population import Counts, Projection
from models_py.forecast.results import (
    FEWEST_PEOPLE,
    Keys,
    Rows,
    fertility_rates,
    summarise_cohorts,
    summarise_counts,
)
from models_py.settings import Settings
from models_py.stats.arrays import Floats

NOT_RAKED = ("e0_error", "e0_weight")


class Unit(NamedTuple):
    fertility: FertilityPath
    # Without a projection, the last year's women by age group weight the fertility rates.
    people: Projection | Floats


class Country(NamedTuple):
    units: dict[str, Unit]  # the country first
    families: list[tuple[str, list[str]]]  # parents and their children, from the top down
    scenarios: list[str]
    settings: Settings


def forecast_country(country: Country) -> tuple[str, Rows, Counts]:
    """The country's code, the rows of it and its units, and its own counts for aggregates."""
    settings = country.settings
    factors = {code: unit.fertility.factors(settings) for code, unit in country.units.items()}
    counts = {code: _count(unit, factors[code], settings) for code, unit in country.units.items()}
    if settings.subnational == "sum":
        for parent, children in reversed(country.families):
            counts[parent] = {
                name: np.sum([counts[child][name] for child in children], axis=0)
                for name in counts[parent]
            }
    else:
        for parent, children in country.families:
            _rake([counts[child] for child in children], counts[parent])
    rows: Rows = defaultdict(list)
    for code, unit in country.units.items():
        keys = Keys(code, country.scenarios, settings.last_year)
        for table, frames in summarise_counts(counts[code], keys).items():
            rows[table] += frames
        completed = unit.fertility.completed_fertility(
            fertility_rates(counts[code]), factors[code], settings
        )
        rows["cohorts"].append(summarise_cohorts(completed, keys))
    code = next(iter(country.units))
    return code, rows, counts[code]


def _count(unit: Unit, factors: Draws, settings: Settings) -> Counts:
    rates = unit.fertility.group_rates(factors, settings)
    if isinstance(unit.people, Projection):
        counts = unit.people.run(unit.fertility, factors, settings)
    else:
        counts = {"women": np.broadcast_to(unit.people[:, None].astype(np.float32), rates.shape)}
    counts["women"] = np.maximum(counts["women"], FEWEST_PEOPLE)
    counts["births_by_age"] = rates * counts["women"]
    return counts


def _rake(children: list[Counts], parent: Counts) -> None:
    """Scale the children's counts to the parent's. That leaves their migration unknown."""
    for child in children:
        child.pop("net_migration", None)
    for name in children[0].keys() - NOT_RAKED:
        raked = rake(np.stack([child[name] for child in children]), parent[name])
        for child, counts in zip(children, raked, strict=True):
            child[name] = counts
