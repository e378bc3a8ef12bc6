"""A country's true history: its people, carried forward year by year under its laws."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np

from models_py.example import laws
from models_py.example.countries import Country
from models_py.example.laws import AGES, FIRST_YEAR, START_YEAR, YEARS
from models_py.stats.arrays import Floats


@dataclass(frozen=True)
class History:
    """Expected counts by year, sex and age, so that places add up."""

    january: Floats
    """People on 1 January, with one year more than the other arrays."""
    births: Floats
    """By the child's sex and the mother's age."""
    deaths: Floats
    hiv_deaths: Floats
    shock_deaths: Floats
    excess_deaths: Floats
    net_migration: Floats

    @property
    def population(self) -> Floats:
        """People at mid-year."""
        return (self.january[:-1] + self.january[1:]) / 2

    @property
    def fertility(self) -> Floats:
        return self.births.sum(axis=1) / self.population[:, 0]

    @property
    def hazard(self) -> Floats:
        return hazard_of(self.deaths / self.population)

    def people_at(self, time: float) -> Floats:
        index, part = int(time) - START_YEAR, time % 1
        return (1 - part) * self.january[index] + part * self.january[index + 1]


def combine(histories: Sequence[History]) -> History:
    return History(*(sum(getattr(part, f.name) for part in histories) for f in fields(History)))


def simulate_world(countries: Sequence[Country]) -> dict[Country, History]:
    """The history of every country and province."""
    world = {}
    for country in countries:
        parts = {province: _simulate(province) for province in country.provinces}
        world[country] = combine(list(parts.values())) if parts else _simulate(country)
        world.update(parts)
    return world


def survival(hazard: Floats) -> tuple[Floats, Floats]:
    """Survivors to each age, and the years they live in it, for each birth. Age is the last axis.

    The hazard is constant within a year of age, except in infancy.
    """
    alive = np.exp(hazard - hazard.cumsum(axis=-1))
    dying = -np.expm1(-hazard)
    lived = alive * dying / hazard
    lived[..., 0] = 1 - dying[..., 0] * (1 - laws.infant_years_lived(dying[..., 0]))
    return alive, lived


def hazard_of(rates: Floats) -> Floats:
    """Hazards from deaths per person-year; the two differ only in infancy."""
    rate = dying = rates[..., 0]
    for _ in range(8):
        dying = rate / (1 + (1 - laws.infant_years_lived(dying)) * rate)
    return np.concatenate([-np.log1p(-dying)[..., None], rates[..., 1:]], axis=-1)


def _simulate(country: Country) -> History:
    usual = laws.usual_hazard(country)
    causes = (
        laws.hiv_hazard(country),
        laws.shock_hazard(country),
        laws.pandemic_hazard(country, usual),
    )
    hazard = usual + sum(causes)
    alive, lived = survival(hazard)
    boys = 1 - 1 / (1 + laws.sex_ratio_at_birth(country))
    by_sex = np.column_stack([1 - boys, boys])[:, :, None] * laws.fertility(country)[:, None]
    january, migrants = _carry_forward(lived, by_sex, laws.migration_rates(country))
    scale = country.population_1950 / january[FIRST_YEAR - START_YEAR].sum()
    population = scale * (january[:-1] + january[1:]) / 2
    deaths = population * alive * -np.expm1(-hazard) / lived
    hiv, shocks, excess = (deaths * cause / hazard for cause in causes)
    births = by_sex * population[:, :1]
    return History(scale * january, births, deaths, hiv, shocks, excess, scale * migrants)


def _carry_forward(lived: Floats, fertility: Floats, migration: Floats) -> tuple[Floats, Floats]:
    """Start from a stable population. Migrants arrive or leave at the end of each year."""
    growths = np.linspace(-0.02, 0.04, 601)
    renewal = np.exp(-np.outer(growths, AGES + 0.5)) @ (lived[0, 0] * fertility[0, 0])
    growth = growths[np.abs(renewal - 1).argmin()]
    january = np.zeros((len(YEARS) + 1, 2, len(AGES)))
    january[0] = lived[0] * np.exp(-growth * AGES) * fertility[0].sum(axis=1, keepdims=True)
    migrants = np.zeros_like(lived)
    for year in range(len(YEARS)):
        now, later = january[year], january[year + 1]
        later[:, 1:] = now[:, :-1] * lived[year, :, 1:] / lived[year, :, :-1]
        migrants[year] = later * migration[year]
        later += migrants[year]
        later[:, 0] = fertility[year] @ ((now[0] + later[0]) / 2) * lived[year, :, 0]
    return january, migrants
