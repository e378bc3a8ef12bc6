"""What censuses count and ask, with their errors."""

from collections.abc import Iterator
from datetime import date

import numpy as np

from models_py.example.countries import Country
from models_py.example.history import History
from models_py.example.laws import AGES, LAST_YEAR, SEXES, START_YEAR, bell
from models_py.example.tabulation import Row, abridged, group, labels
from models_py.stats.arrays import Floats

SINGLE_AGES_FROM = 1970
CHECKED_FROM = 1980
"""Censuses from this year are followed by a post-enumeration survey."""
LONG_FORM_SHARE = 0.05
HOUSEHOLD_DEATHS_REPORTED = 0.85


def _census_day(country: Country, year: int) -> tuple[date, float]:
    """The date, the same for a country and its provinces, and its decimal year."""
    day = date(year, 3 + (year + len(country.censuses)) % 8, 15)
    return day, year + (day.timetuple().tm_yday - 0.5) / 365


def _undercount(country: Country, year: int) -> float:
    return country.undercount * (1 + 0.3 * np.sin(year))


def _counted(country: Country, history: History, year: int) -> Floats:
    """Young children and young men are missed most; then some ages are rounded."""
    people = history.people_at(_census_day(country, year)[1])
    missed = people * (1 + np.exp(-AGES / 4) + np.outer([0.2, 0.8], bell(AGES, 25, 7)))
    counted = people - missed * _undercount(country, year) * people.sum() / missed.sum()
    rounded = counted * country.heaping * (AGES >= 18) * (AGES < 98)
    counted -= rounded
    for step, share in ((5, 0.7), (10, 0.3)):
        nearest = (AGES + (step - 1) // 2) // step * step
        np.add.at(counted.T, nearest, share * rounded.T)
    return counted


def counts(country: Country, history: History) -> Iterator[Row]:
    rng = country.rng("census")
    for year in country.censuses:
        starts = range(96) if year >= SINGLE_AGES_FROM else range(0, 81, 5)
        expected = group(_counted(country, history, year), starts)
        found = rng.poisson(expected * rng.lognormal(0, country.undercount / 8, expected.shape))
        key: Row = {"location": country.name, "date": _census_day(country, year)[0].isoformat()}
        for sex, by_age in zip(SEXES, found.tolist(), strict=True):
            for age, people in zip(labels(starts), by_age, strict=True):
                yield key | {"sex": sex, "age": age, "population": people, "source": "Census"}


def register(country: Country, history: History) -> Iterator[Row]:
    """A population register's count on 1 January, which needs no correction."""
    starts = range(96)
    kind = {"concept": "de jure", "adjusted": "yes", "source_type": "register"}
    for year in range(country.register_from or LAST_YEAR + 1, LAST_YEAR + 1):
        key: Row = {"location": country.code, "date": f"1 January {year}"}
        found = group(history.people_at(year), starts)
        for sex, by_age in zip(SEXES, found.tolist(), strict=True):
            for age, people in zip(labels(starts), by_age, strict=True):
                count = {"sex": sex, "age": age, "population": round(people)}
                yield key | count | kind | {"source": "Population register"}


def enumeration(country: Country, history: History) -> Iterator[Row]:
    rng = country.rng("enumeration")
    for year in country.censuses:
        if year >= CHECKED_FROM:
            percent = round(100 * _undercount(country, year) + rng.normal(0, 0.3), 1)
            key: Row = {"location": country.code, "year": year}
            yield key | {"undercount_percent": percent, "source": "Post-enumeration survey"}


def _long_form_years(country: Country) -> list[int]:
    return [y for y in country.censuses if country.asks_in_census and y >= SINGLE_AGES_FROM]


def household_deaths(country: Country, history: History) -> Iterator[Row]:
    """Deaths of the year before, from the long form, where no registration exists."""
    rng, starts = country.rng("household deaths"), abridged(80)
    for year in _long_form_years(country) if country.registration_from is None else ():
        index = year - 1 - START_YEAR
        people = group(history.population[index], starts) * LONG_FORM_SHARE
        expected = group(history.deaths[index], starts) * LONG_FORM_SHARE
        source = {"source": f"Census {year}", "source_type": "household_deaths"}
        for (sex, age), count in np.ndenumerate(rng.poisson(expected * HOUSEHOLD_DEATHS_REPORTED)):
            key: Row = {"location": country.code, "year": year - 1, "sex": SEXES[sex]}
            found = {"deaths": int(count), "exposure": round(float(people[sex, age]))}
            yield key | {"age": labels(starts)[age]} | found | source | {"collected_year": year}


def summary_histories(country: Country, history: History) -> Iterator[Row]:
    """Children ever born and children dead, by the mother's age, from the long form."""
    rng, starts = country.rng("summary histories"), range(15, 51, 5)
    for year in _long_form_years(country):
        day, time = _census_day(country, year)
        women = history.people_at(time)[0, :51] * LONG_FORM_SHARE
        born, dead = group(women * _children_per_woman(history, time), starts)
        key: Row = {"location": country.code, "date": day.isoformat()}
        for index, age in enumerate(labels(starts)[:-1]):
            died = rng.poisson(dead[index])
            yield key | {
                "age": age,
                "women": round(group(women, starts)[index]),
                "children_born": rng.poisson(born[index] - dead[index]) + died,
                "children_dead": died,
                "source": f"Census {year}",
            }


def _children_per_woman(history: History, time: float) -> Floats:
    """Children born and dead for women aged 0-50, summed over quarters of a year before `time`."""
    ago = np.arange(0.125, 40, 0.25)
    born_in = (time - ago).astype(int) - START_YEAR
    age_then = np.maximum(np.arange(51)[:, None] + 0.5 - ago, 0).astype(int)
    births = history.fertility[born_in, age_then] / 4
    ages = np.arange(40)
    years = np.minimum(born_in[:, None] + ages, int(time) - START_YEAR)
    exposed = np.clip(ago[:, None] - ages, 0, 1)
    exposed[:, 0] **= 0.3  # infant deaths come early in the year
    dead = -np.expm1(-(history.hazard.mean(axis=1)[years, ages] * exposed).sum(axis=1))
    return np.stack([births.sum(axis=1), births @ dead])
