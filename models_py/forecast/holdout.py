"""A hold-out of the mortality forecast: life expectancy from estimates cut off at earlier years.

The estimates were smoothed with the later data, so this is kinder than a rebuild would be.
"""

from dataclasses import replace

import numpy as np
import polars as pl

from models_py.demography.ages import SEXES
from models_py.demography.hierarchy import COUNTRY_LEVEL
from models_py.forecast.mortality import abridged_table, mortality_paths, read_death_rates
from models_py.notes import NoteLog
from models_py.schemas.base import Scores, empty
from models_py.settings import Settings
from models_py.stats.draws import summarise

YEARS_HELD_OUT = (15, 30)


def score_life_expectancy(
    death_rates: pl.DataFrame, locations: pl.DataFrame, settings: Settings
) -> pl.DataFrame:
    """Bias, error, skill against no change, and coverage of e0 without shocks or pandemic."""
    countries = locations.filter(level=COUNTRY_LEVEL).sort("location_code")
    places, rates = read_death_rates(death_rates, countries, settings)
    if places.is_empty():
        return empty(Scores)
    by_age = np.moveaxis(rates, -1, 0)
    e0 = np.stack(
        [abridged_table(by_age[..., i], sex).expectancy() for i, sex in enumerate(SEXES)], -1
    )
    rows = []
    for years in YEARS_HELD_OUT:
        earlier = replace(
            settings, last_year=settings.last_year - years, forecast_end=settings.last_year
        )
        if earlier.last_year <= settings.first_year:
            continue
        no_error = np.zeros((len(places), 1), dtype=np.float32)
        paths = mortality_paths(rates[:, :-years], no_error, places, NoteLog("forecast"))
        schedules = (path.schedules(earlier) for path in paths)
        draws = np.stack([s.e0[s.in_year[1:]].swapaxes(1, 2) for s in schedules])
        mean, lower, upper = summarise(draws)
        truth, held = e0[:, -years:], e0[:, -years - 1, None]
        figures = {
            "bias": np.mean(mean - truth),
            "mae": np.mean(np.abs(mean - truth)),
            "skill": 1 - np.linalg.norm(mean - truth) / np.linalg.norm(held - truth),
            "coverage": np.mean((lower <= truth) & (truth <= upper)),
        }
        check = f"estimates cut off after {earlier.last_year}"
        rows += [("forecast", check, "e0", k, float(v), truth.size) for k, v in figures.items()]
    return pl.DataFrame(rows, schema=empty(Scores).schema, orient="row")
