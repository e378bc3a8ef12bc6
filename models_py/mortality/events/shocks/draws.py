"""The uncertainty of deaths in wars and disasters."""

import numpy as np
import polars as pl

from models_py.mortality.events import cells
from models_py.settings import Settings
from models_py.stats.draws import NORMAL_95


def shock_draws(events: pl.DataFrame, locations: pl.DataFrame, settings: Settings) -> pl.DataFrame:
    """Multipliers of each location's deaths in a year, from `deaths`, `lower` and `upper`.

    Each event is lognormal, with its best estimate as the mean and a log SD that spans its
    bounds. A parent with no events of its own follows its units, and a unit its parent.
    """
    codes, years = cells.estimated_codes(locations), settings.years
    totals = np.zeros((len(codes), len(years), settings.draws), np.float32)
    ordered = events.filter(
        pl.col("location_code").is_in(codes), pl.col("year").is_between(years[0], years[-1])
    ).sort("location_code", "year", "deaths", "lower", "upper")
    position = {code: row for row, code in enumerate(codes)}
    for (code,), own in ordered.group_by("location_code"):
        deaths, lower, upper = own.select("deaths", "lower", "upper").to_numpy().T[..., None]
        log_sd = np.log(upper / lower) / (2 * NORMAL_95)
        noise = settings.rng("shocks", code).standard_normal((own.height, settings.draws))
        draws = np.exp(log_sd * noise)
        draws *= deaths / draws.mean(axis=1, keepdims=True)
        np.add.at(totals[position[str(code)]], own["year"].to_numpy() - years[0], draws)

    lineage = cells.lineage(locations, codes)
    for parent, children in reversed(lineage):
        totals[parent] = np.where(totals[parent] > 0, totals[parent], totals[children].sum(axis=0))
    for parent, children in lineage:
        totals[children] = np.where(totals[children] > 0, totals[children], totals[parent])
    return cells.multiplier_frame(codes, years, totals)
