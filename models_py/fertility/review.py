"""Judging whole reports by the total fertility they imply: undercounts and stray values."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from models_py.fertility.ages import Array
from models_py.fertility.inputs import CORRECTED, REGISTERED, SHARED, Context
from models_py.stats.gaussian_process import Evidence, posterior

COMPLETE = 0.95
"""Registration at least this complete counts as complete."""

_INCOMPLETE = np.log(0.9)
_NEARLY_COMPLETE = np.log(0.97)
_BEYOND_ONE_SOURCES_ERROR = np.log(0.75)
_PAIRING_YEARS = 2.5
_EVIDENCE_YEARS = 6.0
_TRUST = {True: 1.0, None: 0.002, False: 1e-9}
"""The weight, in surveys, of a publisher's verdict that registration is complete (or of none)."""

_STRAY = np.log(4 / 3)
_LEVEL_AMPLITUDE, _LEVEL_SCALE = 0.5, 40.0
_REGISTERED_SD, _OTHER_SD = 0.03, 0.07
_T_FREEDOM, _T_ITERATIONS = 4, 6
_FEWEST_TO_SCREEN = 5

_is_registration = pl.col("kind").is_in([REGISTERED, CORRECTED])


def review(compared: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Add to each observation its `completeness`, its `weight`, and any `objection` to it.

    Registration that is found incomplete changes `kind`. The weight, at most 1, falls as the
    observation's report departs from the others of its location.
    """
    reports = (
        compared.filter(pl.col("level").is_not_null())
        .group_by("report_id", maintain_order=True)
        .agg(
            pl.first("location_code", "time", "source", "kind", "level", "completeness"),
            pl.first("is_declared_complete", "is_doubted", "is_named_reference"),
            events=pl.sum("events"),
            is_count=(pl.col("measure") == "births").all(),
        )
    )
    verdicts = [
        _screen(_correct(own, context), context)
        for own in reports.partition_by("location_code", maintain_order=True)
    ]
    schema = {"report_id": pl.Int64, "found": pl.Float64, "weight": pl.Float64, "objection": str}
    found = pl.concat([pl.DataFrame(schema=schema), *(own.select(*schema) for own in verdicts)])
    completeness = pl.coalesce("completeness", "found", 1.0)
    is_short = (pl.col("found") < 1) | (pl.col("completeness") < COMPLETE)
    return (
        compared.join(found, on="report_id", how="left", maintain_order="left")
        .with_columns(
            completeness=completeness,
            kind=pl.when(is_short).then(pl.lit(CORRECTED)).otherwise("kind"),
            weight=pl.col("weight").fill_null(1.0),
        )
        .drop("found")
    )


def _correct(reports: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Add `found`, the completeness of one location's registration where it was not given."""
    given = pl.col("completeness").is_not_null() | pl.col("is_named_reference")
    tested = reports.filter(_is_registration & ~given).sort("time")
    others = reports.filter(~_is_registration & (pl.col("kind") != SHARED))
    if tested.is_empty() or others.is_empty():
        return reports.with_columns(found=pl.lit(None, pl.Float64), objection=pl.lit(None, str))
    shortfall, distance = _shortfall(tested, others, context)
    objection = pl.when(~pl.col("is_declared_complete") & (pl.Series(distance) > _EVIDENCE_YEARS))
    verdicts = tested.select(
        "report_id",
        found=np.exp(shortfall),
        objection=objection.then(
            pl.lit("Registration is declared incomplete, with no source near it to say how far.")
        ),
    )
    return reports.join(verdicts, on="report_id", how="left", maintain_order="left")


def _shortfall(tested: pl.DataFrame, others: pl.DataFrame, context: Context) -> tuple[Array, Array]:
    """Give each registration year its log completeness, and its distance from any evidence.

    The evidence is registration over another source's level at the same date, averaged over
    nearby years. The most adverse source is left out, so that one biased survey cannot overturn
    registration, unless there is reason to doubt the registration anyway.
    """
    time, level = tested["time"].to_numpy(), np.log(tested["level"].to_numpy())
    near = np.abs(others["time"].to_numpy()[:, None] - time).min(axis=1) <= _PAIRING_YEARS
    if not near.any():
        return np.zeros(len(time)), np.full(len(time), np.inf)
    pairs = others.filter(near).with_columns(
        votes=1 / pl.len().over("source", pl.col("time") // 5),
        programme=pl.col("source").str.replace(r", (in)?direct$", ""),
    )
    lags = time[:, None] - pairs["time"].to_numpy()
    ratios = np.interp(pairs["time"].to_numpy(), time, level) - np.log(pairs["level"].to_numpy())
    weights = pairs["votes"].to_numpy() / (1 + (lags / _EVIDENCE_YEARS) ** 2) ** 3
    declared = tested["is_declared_complete"].to_list()
    trust = np.array([_TRUST[verdict] for verdict in declared])

    def average(kept: NDArray[np.bool_]) -> Array:
        return weights[:, kept] @ ratios[kept] / (weights[:, kept].sum(axis=1) + trust)

    sources = pairs["programme"].to_numpy()
    together = average(np.ones(len(sources), dtype=bool))
    cautious = np.max([average(sources != source) for source in np.unique(sources)], axis=0)
    is_doubted = tested.select(pl.coalesce(~pl.col("is_declared_complete"), "is_doubted"))
    doubted = is_doubted.to_series().to_numpy()
    undeclared = tested["is_declared_complete"].is_null().to_numpy()
    proven = (
        (np.maximum(cautious, together) < _INCOMPLETE)
        | (doubted & (together < _INCOMPLETE))
        | (undeclared & (together < _BEYOND_ONE_SOURCES_ERROR))
    )
    if (together < _INCOMPLETE).any() and not proven.any():
        context.notes.add(
            "Birth registration is over 10% below one other source, and is taken as complete. "
            "If it is not, give its completeness or name another reference.",
            tested["location_code"][0],
        )
    short = _whole_spells(together < _NEARLY_COMPLETE, proven)
    return np.where(short, together, 0.0), np.abs(lags).min(axis=1)


def _whole_spells(possible: NDArray[np.bool_], proven: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Mark every unbroken run of possible years that holds a proven one, to avoid steps."""
    run = np.cumsum(~possible)
    return possible & np.isin(run, run[proven])


def _screen(reports: pl.DataFrame, context: Context) -> pl.DataFrame:
    """Weigh one location's reports against a robust (Student t) curve through them all."""
    if reports.height < _FEWEST_TO_SCREEN:
        return reports.with_columns(weight=1.0)
    completeness = pl.coalesce("completeness", "found", 1.0)
    registered = _is_registration & (completeness >= COMPLETE)
    level, noise, trusted, ignored = (
        column.to_numpy()
        for column in reports.select(
            level=(pl.col("level") / completeness).log(),
            noise=pl.when(registered).then(_REGISTERED_SD**2).otherwise(_OTHER_SD**2)
            + 1 / pl.max_horizontal("events", 1).replace(1, np.inf),
            # Published rates of complete registration may jump: a famine, a ban on abortion.
            trusted=pl.col("is_named_reference")
            | (registered & pl.col("is_declared_complete").fill_null(False) & ~pl.col("is_count")),
            ignored=pl.col("objection").is_not_null(),
        )
    )
    years = context.panel.years
    position, centre = reports["time"].to_numpy() - years[0] - 0.5, np.median(level)
    weight = np.ones(len(level))
    for _ in range(_T_ITERATIONS):
        evidence = Evidence(position, level - centre, np.where(ignored, np.inf, noise / weight))
        curve = posterior(np.full(len(years), centre), evidence, _LEVEL_AMPLITUDE, _LEVEL_SCALE)
        residual = level - np.interp(position, np.arange(len(years)), curve.mean)
        weight = np.where(trusted, 1, (_T_FREEDOM + 1) / (_T_FREEDOM + residual**2 / noise))
    stray = ~trusted & (np.abs(residual) > np.maximum(_STRAY, 4 * np.sqrt(noise)))
    reason = pl.format(
        "Implies a total fertility {}% from that of the location's other data.",
        pl.Series(np.round(100 * np.expm1(residual)).astype(int)),
    )
    return reports.with_columns(
        weight=np.minimum(weight, 1),
        objection=pl.coalesce("objection", pl.when(pl.Series(stray)).then(reason)),
    )
