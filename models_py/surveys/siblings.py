"""Adult mortality from sibling histories, plain and corrected for who is left to report."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from models_py.stats.arrays import Floats
from models_py.surveys.design import Design, Estimate, Variance
from models_py.surveys.exposure import (
    Window,
    deaths_and_exposure,
    direct_mortality,
)

AGE_BREAKS = tuple(range(15 * 12, 61 * 12, 5 * 12))
ELIGIBLE_AGES = (15, 50)
_COHORTS = (ELIGIBLE_AGES[1] - ELIGIBLE_AGES[0]) // 5
_ITERATIONS = 50


def sibling_mortality(
    siblings: pl.DataFrame,
    window: Window,
    age_breaks: Sequence[float] = AGE_BREAKS,
    variance: Variance = "jackknife",
) -> Estimate:
    """The probability of dying between the first age break (months) and each later one."""
    return direct_mortality(siblings, window, age_breaks, variance)


def period_mortality(siblings: pl.DataFrame, windows: Sequence[Window]) -> Estimate:
    """45q15 in each window, from death rates that are an age pattern times a period level.

    Earlier windows hold few siblings over 50, so the age pattern is shared. The Poisson
    likelihood is maximised by fitting the two margins in turn.
    """

    def probability(deaths: Floats, exposure: Floats) -> Floats:
        level = np.ones((*deaths.shape[:2], 1))
        for _ in range(_ITERATIONS):
            pattern = (deaths.sum(axis=1) / (exposure * level).sum(axis=1))[:, None]
            level = (deaths.sum(axis=2) / (exposure * pattern).sum(axis=2))[..., None]
        return -np.expm1(-(level * pattern) @ np.diff(AGE_BREAKS) / 12)

    design = Design(siblings)
    counts = [deaths_and_exposure(siblings, window, AGE_BREAKS) for window in windows]
    deaths, exposure = (np.stack(kind, axis=1) for kind in zip(*counts, strict=True))
    return design.estimate(
        probability, design.totals(siblings, deaths), design.totals(siblings, exposure)
    )


def correct_for_survival(women: pl.DataFrame, siblings: pl.DataFrame) -> pl.DataFrame:
    """Respondents and their siblings, weighted as a sample of sibships.

    A sibship is reported once by each living sister of eligible age, so every member's weight is
    divided by their number (Gakidou and King 2006). Sibships with none are never reported: their
    dead sisters are restored by raising the weights of the observed dead of the same cohort.
    """
    respondents = women.with_columns(sex=pl.lit("female"), death_cmc=pl.lit(None, pl.Float64))
    columns = ["woman_id", "cluster", "stratum", "weight", "interview_cmc", "birth_cmc"]
    people = pl.concat(
        [frame.select(*columns, "sex", "death_cmc") for frame in (respondents, siblings)],
        how="vertical_relaxed",
    )
    age = (pl.col("interview_cmc") - pl.col("birth_cmc")) / 12
    eligible = (pl.col("sex") == "female") & age.is_between(*ELIGIBLE_AGES, closed="left")
    dead = pl.col("death_cmc").is_not_null()
    reporters = (eligible & ~dead).sum().over("woman_id").clip(lower_bound=1)
    people = people.with_columns(
        weight=pl.col("weight") / reporters,
        cohort=pl.when(eligible).then((age - ELIGIBLE_AGES[0]) // 5).cast(pl.Int64),
    )
    factors = dict(enumerate(_zero_survivor_factors(people.drop_nulls("cohort"))))
    factor = pl.col("cohort").replace_strict(factors, default=1.0, return_dtype=pl.Float64)
    return people.with_columns(pl.col("weight") * pl.when(dead).then(factor).otherwise(1.0))


def _zero_survivor_factors(sisters: pl.DataFrame) -> Floats:
    """By cohort, all dead sisters over those observed, from sibships of one or two sisters."""
    cohort, weight = sisters["cohort"].to_numpy(), sisters["weight"].to_numpy()
    total = np.bincount(cohort, weight, _COHORTS)
    dead = np.bincount(cohort, weight * sisters["death_cmc"].is_not_null().to_numpy(), _COHORTS)

    sibships = sisters.group_by("woman_id", maintain_order=True).agg(
        pl.len(), pl.first("weight"), younger=pl.min("cohort"), older=pl.max("cohort")
    )
    ones, twos = (sibships.filter(pl.col("len") == size) for size in (1, 2))
    alone = np.bincount(ones["older"].to_numpy(), ones["weight"].to_numpy(), _COHORTS)
    pairs = np.zeros((_COHORTS, _COHORTS))
    np.add.at(
        pairs, (twos["younger"].to_numpy(), twos["older"].to_numpy()), twos["weight"].to_numpy()
    )

    added = np.zeros(_COHORTS)
    for _ in range(_ITERATIONS):
        q = np.divide(dead + added, total + added, out=np.zeros(_COHORTS), where=total > dead)
        both = np.outer(q, q)
        added = alone * q / (1 - q) + ((pairs + pairs.T) * both / (1 - both)).sum(axis=1)
    factors: Floats = 1 + np.divide(added, dead, out=np.zeros(_COHORTS), where=dead > 0)
    return factors


def recall_slope(estimates: pl.DataFrame) -> tuple[float, float] | None:
    """The 45q15 lost to omission per year of recall, with its standard error. None if no pairs.

    Takes one sex's `location_code`, `survey_time`, `time`, `value` and `standard_error`. Where
    two surveys of a location cover the same time, the earlier one's excess is regressed through
    the origin on the years between them, weighted by precision.
    """
    ordered = estimates.sort("location_code", "survey_time", "time", "value")
    pairs, by_location = [], ordered.partition_by("location_code", as_dict=True)
    for (location, date), earlier in ordered.group_by(
        "location_code", "survey_time", maintain_order=True
    ):
        times = earlier["time"].to_numpy()
        later = by_location[location,].filter(
            pl.col("survey_time") > date,
            pl.col("time").is_between(times[0], times[-1]),
        )
        value, error = (
            np.interp(later["time"], times, earlier[name]) for name in ("value", "standard_error")
        )
        pairs.append(
            later.select(
                lag=pl.col("survey_time") - date,
                excess=pl.Series(value) - pl.col("value"),
                precision=1 / (pl.Series(error) ** 2 + pl.col("standard_error") ** 2),
            )
        )
    if not sum(pair.height for pair in pairs):
        return None
    lag, excess, precision = pl.concat(pairs).to_numpy().T
    information = float(precision @ lag**2)
    return float(precision @ (lag * excess)) / information, information**-0.5
