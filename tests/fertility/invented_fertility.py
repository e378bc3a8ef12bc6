"""Small invented inputs with a known truth, for the fertility fits."""

from pathlib import Path

import numpy as np
import polars as pl

from models_py.fertility import FertilityInputs, Smoothing, fit_edge_ages
from models_py.fertility.ages import AGES, GROUPS
from models_py.settings import Settings
from models_py.stats.grids import from_grid

SETTINGS = Settings(first_year=1970, last_year=2010, draws=40)
YEARS = SETTINGS.years
WOMEN = 20_000.0
SHARES = np.array([0, 0.06, 0.2, 0.3, 0.24, 0.14, 0.05, 0.01, 0])
SMOOTHING = Smoothing(
    pl.read_csv(Path(__file__).parents[2] / "seeds/stats/smoothing_bins.csv"),
    pl.DataFrame(schema={"model": str, "location_code": str, "parameter": str, "value": float}),
)
COLUMNS = {
    "location_code": str,
    "time": float,
    "measure": str,
    "age_start": int,
    "age_end": int,
    "value": float,
    "source": str,
    "source_type": str,
    "standard_error": float,
    "is_indirect": bool,
    "is_declared_complete": bool,
    "completeness": float,
    "registered_births": float,
    "is_named_reference": bool,
}


def true_tfr(time):
    return 5.5 - 0.07 * (np.asarray(time) - 1970)


def point(time, measure, value, ages=(10, 55), **more):
    usual = {"location_code": "A", "source": "registry", "source_type": "registration"}
    flags = {"is_indirect": False, "is_named_reference": False}
    known = {"time": time, "measure": measure, "age_start": ages[0], "age_end": ages[1]}
    return {**usual, **flags, **known, "value": float(value), **more}


def schedules(years, factor=1.0, measure="asfr", **more):
    scale = factor * (5 * WOMEN if measure == "births" else 1) / 5
    return [
        point(year + 0.5, measure, scale * share * true_tfr(year + 0.5), (age, age + 5), **more)
        for year in years
        for age, share in zip(GROUPS.tolist(), SHARES, strict=True)
        if share
    ]


def survey(name, years, factor=1.0, source_type="birth_history"):
    return schedules(years, factor, source=name, source_type=source_type)


def places(*codes):
    """Countries of one region; a code such as A1 is a province of A."""
    return pl.DataFrame(
        {
            "location_code": codes,
            "country_code": [code[0] for code in codes],
            "parent_code": [code[:-1] or "R" for code in codes],
            "level": [2 + len(code) for code in codes],
        }
    ).with_columns(
        region_code=pl.lit("R"),
        super_region_code=pl.lit("S"),
        model_group=pl.lit("other"),
        is_estimated=True,
        is_selected=True,
    )


def women(locations):
    """WOMEN at each age in a country, and half as many in a province."""
    axes = {"location_code": locations["location_code"], "year": YEARS, "age": AGES}
    size = WOMEN / (locations["level"].to_numpy()[:, None, None] - 2)
    return from_grid(axes, population=size).with_columns(sex=pl.lit("female"))


def inputs(points, codes=("A",), areas=()):
    locations = places(*codes)
    observations = (
        pl.DataFrame(points, schema=COLUMNS)
        .with_row_index("observation_id")
        .with_columns(report_id=pl.struct("location_code", "time", "source").rank("dense"))
        .cast({"observation_id": int, "report_id": int})
    )
    education = {"location_code": str, "year": int, "sex": str, "age_start": int, "years": float}
    return FertilityInputs(
        observations=observations,
        areas=pl.DataFrame(areas, schema={"area_code": str, "location_code": str}, orient="row"),
        population=women(locations),
        education=pl.DataFrame(schema=education),
        locations=locations,
        edges=fit_edge_ages(observations.clear(), women(locations), locations, SETTINGS).parameters,
        smoothing=SMOOTHING,
    )


def tfr_error(fit, code="A"):
    rates = fit.rates.filter(location_code=code).sort("year", "age_start")["mean"].to_numpy()
    return 5 * rates.reshape(len(YEARS), -1).sum(axis=1) / true_tfr(YEARS + 0.5) - 1
