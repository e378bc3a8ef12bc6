"""Small populations with known mortality, made without the estimators' own models."""

import numpy as np
import polars as pl

from models_py.settings import Settings

SEXES = ("female", "male")
SETTINGS = Settings(first_year=1980, last_year=2019, draws=50, pandemic_years=())
GROUPS = np.arange(0, 90, 5)
_FINE = np.arange(0.05, 110, 0.1)


def cumulative_hazard(age, level=1.0):
    """A Gompertz-Makeham law; at level 1, 45q15 is about 0.23."""
    return level * (0.0018 * age + 0.00011 / 0.083 * np.expm1(0.083 * age))


def true_45q15(level=1.0):
    return 1 - np.exp(cumulative_hazard(15, level) - cumulative_hazard(60, level))


def stable(time, groups=GROUPS, growth=0.02):
    """People and yearly deaths by age group of a stable population."""
    people = 1e4 * np.exp(growth * (time - 2000 - _FINE) - cumulative_hazard(_FINE))
    rates = (cumulative_hazard(_FINE + 0.05) - cumulative_hazard(_FINE - 0.05)) / 0.1
    starts = np.searchsorted(_FINE, groups)
    return np.add.reduceat(people, starts), np.add.reduceat(people * rates, starts)


def by_age(groups, **columns):
    ages = {"age_start": np.asarray(groups, float), "age_end": [*map(float, groups[1:]), None]}
    return pl.concat(pl.DataFrame({"sex": sex, **ages, **columns}) for sex in SEXES)


def censuses(times=(1990.5, 2000.5, 2010.5), coverage=(1, 1, 1), code="XAA"):
    return pl.concat(
        by_age(GROUPS, location_code=code, census_id=str(t), time=t, population=k * stable(t)[0])
        for t, k in zip(times, coverage, strict=False)
    )


def deaths(years=range(1990, 2011), completeness=1.0, groups=GROUPS, code="XAA", **changes):
    rows = pl.concat(
        by_age(groups, year=year, deaths=completeness * stable(year + 0.5, groups)[1])
        for year in years
    )
    labels = {"location_code": code, "source": "Register", "source_type": "registration"}
    return rows.with_columns(
        pl.col("year").cast(pl.Int64),
        exposure=pl.lit(None, pl.Float64),
        file=pl.lit("deaths.csv"),
        file_row=pl.int_range(pl.len()),
        **{name: pl.lit(value) for name, value in (labels | changes).items()},
    )


def population(codes=("XAA",)):
    ages = np.arange(96)
    one = pl.concat(
        by_age(ages, age=ages, year=int(year), population=stable(year + 0.5, ages)[0])
        for year in SETTINGS.years
    ).drop("age_start", "age_end")
    return pl.DataFrame({"location_code": codes}).join(one.cast({"year": pl.Int64}), how="cross")


def locations(*codes):
    """Countries of one region; a code such as XAA-1 is a unit of XAA."""
    return pl.DataFrame(
        {
            "location_code": code,
            "level": 3 + ("-" in code),
            "parent_code": code[:3] if "-" in code else "REGION",
            "country_code": code[:3],
            "region_code": "REGION",
            "model_group": "other",
            "is_estimated": True,
            "is_selected": True,
        }
        for code in codes
    )


def child_mortality(codes=("XAA",), start=0.12, end=0.04):
    q = np.geomspace(start, end, len(SETTINGS.years))
    return pl.concat(
        pl.DataFrame({"location_code": code, "year": SETTINGS.years, "sex": sex, "mean": q})
        for code in codes
        for sex in (*SEXES, "both")
    )


def rates(rate=0.0, years=(), code="XAA"):
    """A death rate at ages 15-59 in some years, as HIV and shocks are given."""
    schema = {"location_code": str, "year": int, "sex": str, "age_start": int, "rate": float}
    rows = [(code, y, sex, age, rate) for y in years for sex in SEXES for age in range(15, 60, 5)]
    return pl.DataFrame(rows, schema=schema, orient="row")


def blank(**schema):
    return pl.DataFrame(schema=schema)
