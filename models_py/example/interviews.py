"""Survey microdata: women with their birth and sibling histories, in the DHS recode's layout."""

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from models_py.example import laws
from models_py.example.countries import Country
from models_py.example.history import History
from models_py.example.laws import NEONATAL_YEARS, START_YEAR, YEARS
from models_py.stats.arrays import Floats

WOMEN = 5000
WOMEN_PER_CLUSTER = 50
STRATA = 4
MAX_SIBLINGS = 12
OLDEST_FOLLOWED = 85


def interview(country: Country, history: History, year: int) -> pl.DataFrame:
    """One row per woman aged 15-49. Dates are century-month codes."""
    rng = country.rng(f"interviews {year}")
    number = np.arange(WOMEN)
    cluster = number // WOMEN_PER_CLUSTER
    asked = year + (3 + cluster % 5) / 12  # the first day of the month of interview
    by_age = history.people_at(year + 0.5)[0, 15:50]
    born = asked - 15 - rng.choice(35, WOMEN, p=by_age / by_age.sum()) - rng.random(WOMEN)
    weight = rng.lognormal(0, 0.25, cluster.max() + 1)[cluster]
    women = pl.DataFrame(
        {
            "caseid": number + 1,
            "v005": (1e6 * weight / weight.mean()).astype(int),
            "v008": _month(asked),
            "v011": _month(born),
            "v021": cluster + 1,
            "v022": cluster % STRATA + 1,
            "v025": cluster % 2 + 1,
        }
    )
    children = _children(history, born, asked, rng)
    return (
        women.with_columns(v201=np.bincount(children["caseid"] - 1, minlength=WOMEN))
        .join(_across(children), on="caseid", how="left")
        .join(_across(_siblings(history, born, asked, rng)), on="caseid", how="left")
        .sort("caseid")
    )


def _month(time: Floats) -> NDArray[np.int64]:
    return np.floor((time - 1900) * 12 + 1e-6).astype(np.int64) + 1


def _year_index(time: Floats) -> NDArray[np.int64]:
    return np.minimum(time.astype(np.int64) - START_YEAR, len(YEARS) - 1)


def _children(
    history: History, born: Floats, asked: Floats, rng: np.random.Generator
) -> pl.DataFrame:
    ages = np.arange(12, 50)
    times = born[:, None] + ages + rng.random((WOMEN, len(ages)))
    happens = rng.random(times.shape) < history.fertility[_year_index(times), ages]
    mother, slot = np.nonzero(happens & (times < asked[:, None]))
    birth = times[mother, slot]
    by_sex = history.births.sum(axis=2)[_year_index(birth)]
    male = rng.random(len(birth)) < by_sex[:, 1] / by_sex.sum(axis=1)
    lifespan = _lifespans(history, birth, male, rng)
    days, months = (lifespan * 365).astype(int), (lifespan * 12).astype(int)
    years = lifespan.astype(int)
    dead = birth + lifespan < asked[mother]
    # As in the questionnaire: days in the first month, months under two years, then years.
    reported = np.select([months < 1, months < 24], [100 + days, 200 + months], 300 + years)
    return pl.DataFrame(
        {
            "caseid": mother + 1,
            "b3": _month(birth),
            "b4": np.where(male, 1, 2),
            "b5": (~dead).astype(int),
            "b6": _only(dead, reported),
            "b7": _only(dead, np.where(months < 24, months, 12 * years)),
        }
    ).sort("caseid", "b3", descending=[False, True], maintain_order=True)


def _siblings(
    history: History, born: Floats, asked: Floats, rng: np.random.Generator
) -> pl.DataFrame:
    family_size = rng.poisson(0.9 * history.fertility.sum(axis=1)[_year_index(born)])
    sister = np.repeat(np.arange(WOMEN), np.minimum(family_size, MAX_SIBLINGS))
    birth = born[sister] + rng.triangular(-18, 0, 18, len(sister))
    sister, birth = sister[birth < asked[sister]], birth[birth < asked[sister]]
    male = rng.random(len(birth)) < 0.51
    death = birth + _lifespans(history, birth, male, rng)
    dead = death < asked[sister]
    return pl.DataFrame(
        {
            "caseid": sister + 1,
            "mm1": np.where(male, 1, 2),
            "mm2": (~dead).astype(int),
            "mm4": _month(birth),
            "mm8": _only(dead, _month(death)),
        }
    ).sort("caseid", "mm4", maintain_order=True)


def _lifespans(
    history: History, birth: Floats, male: NDArray[np.bool_], rng: np.random.Generator
) -> Floats:
    """Ages at death, each person meeting the hazards of the years that he or she lives through."""
    ages = np.arange(OLDEST_FOLLOWED)
    years = _year_index(birth[:, None] + ages + 0.5 * (ages > 0))
    hazard = history.hazard[years, male.astype(int)[:, None], ages]
    completed = (hazard.cumsum(axis=1) < rng.exponential(size=(len(birth), 1))).sum(axis=1)
    part = rng.random(len(birth))
    is_neonatal = rng.random(len(birth)) < laws.neonatal_share(-np.expm1(-hazard[:, 0]))
    later = NEONATAL_YEARS + (1 - NEONATAL_YEARS) * part**1.5
    in_infancy = np.where(is_neonatal, NEONATAL_YEARS * part**4, later)
    return np.where(completed == 0, in_infancy, completed + part)


def _only(where: NDArray[np.bool_], values: NDArray[Any]) -> pl.Series:
    return pl.Series(values).set(pl.Series(~where), None)


def _across(people: pl.DataFrame) -> pl.DataFrame:
    """A woman's children or siblings side by side: b3_01, b3_02..."""
    slot = pl.int_range(1, pl.len() + 1).over("caseid").cast(pl.String).str.zfill(2)
    return people.with_columns(slot=slot).pivot("slot", index="caseid", sort_columns=True)
