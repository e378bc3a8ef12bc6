"""The true values of the measures that a build of the example estimates."""

from collections.abc import Iterable, Iterator

import numpy as np
import polars as pl

from models_py.example import laws
from models_py.example.countries import COUNTRIES, REGIONS, Country, invent
from models_py.example.history import History, combine, hazard_of, simulate_world, survival
from models_py.example.laws import AGES, FIRST_YEAR, SEXES, YEARS
from models_py.stats.arrays import Floats

COUNTS = ("population", "deaths", "hiv_deaths", "shock_deaths", "excess_deaths", "net_migration")
TRUTH_COLUMNS = {
    "location_code": pl.String,
    "year": pl.Int64,
    "sex": pl.String,
    "measure": pl.String,
    "value": pl.Float64,
}


def example_truth(countries: int = len(COUNTRIES)) -> pl.DataFrame:
    """One row per location, year, sex and measure, with its `value`; aggregates included."""
    world = simulate_world(invent(countries))
    frames = [_series(code, measures(history)) for code, history in _with_aggregates(world).items()]
    for place in world:
        if place.registration_from is not None:
            level = np.full(len(YEARS), place.death_completeness)
            series = _series(place.code, [("both", "death_completeness", level)])
            frames.append(series.filter(pl.col("year") >= place.registration_from))
    return pl.concat(frames).filter(pl.col("year") >= FIRST_YEAR)


def measures(history: History) -> Iterator[tuple[str, str, Floats]]:
    """Each (sex, measure, values by year) of one place."""
    fertility, births = history.fertility, history.births.sum(axis=2)
    yield "both", "tfr", fertility.sum(axis=1)
    yield "both", "tfu25", fertility[:, :25].sum(axis=1)
    yield "both", "tfo30", fertility[:, 30:].sum(axis=1)
    yield "both", "mean_age_childbearing", fertility @ (AGES + 0.5) / fertility.sum(axis=1)
    yield "both", "births", births.sum(axis=1)
    yield "both", "srb", births[:, 1] / births[:, 0]
    for sex, members in ((SEXES[0], [0]), (SEXES[1], [1]), ("both", [0, 1])):
        counts = {name: getattr(history, name)[:, members].sum(axis=1) for name in COUNTS}
        for name, by_age in counts.items():
            yield sex, name, by_age.sum(axis=1)
        alive, lived = survival(hazard_of(counts["deaths"] / counts["population"]))
        infant_q = 1 - alive[:, 1]
        yield sex, "neonatal_q", infant_q * laws.neonatal_share(infant_q)
        yield sex, "1q0", infant_q
        yield sex, "5q0", 1 - alive[:, 5]
        yield sex, "45q15", 1 - alive[:, 60] / alive[:, 15]
        yield sex, "e0", lived.sum(axis=1)
        yield sex, "e65", lived[:, 65:].sum(axis=1) / alive[:, 65]


def _with_aggregates(world: dict[Country, History]) -> dict[str, History]:
    members: dict[str, list[History]] = {}
    for place, history in world.items():
        members[place.code] = [history]
        if place.parent in REGIONS:
            for aggregate in (place.parent, REGIONS[place.parent][1], "GLOBAL"):
                members.setdefault(aggregate, []).append(history)
    return {code: combine(histories) for code, histories in members.items()}


def _series(code: str, measured: Iterable[tuple[str, str, Floats]]) -> pl.DataFrame:
    sexes, names, values = zip(*measured, strict=True)
    series = np.arange(len(values)).repeat(len(YEARS))
    columns = {
        "location_code": code,
        "year": np.tile(YEARS, len(values)),
        "sex": pl.Series(sexes).gather(series),
        "measure": pl.Series(names).gather(series),
        "value": np.concatenate(values),
    }
    return pl.DataFrame(columns, TRUTH_COLUMNS)
