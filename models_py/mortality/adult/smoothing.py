"""45q15 by ST-GPR: from the data points to a posterior for each location and sex."""

from typing import NamedTuple

import numpy as np
import polars as pl

from models_py.mortality.adult.age_pattern import SEXES, Array, to_probability
from models_py.mortality.adult.first_stage import Covariates, fit_first_stage
from models_py.mortality.adult.surfaces import at_points
from models_py.notes import NoteLog
from models_py.stats.gaussian_process import Trajectory
from models_py.stats.hyperparameters import choose_hyperparameters
from models_py.stats.spacetime import tricube_smoother
from models_py.stats.stgpr import Panel, robust_variance

MODEL = "45q15"

_DEATHS_FOR_A_FULL_YEAR, _DEATHS_OF_A_SURVEY_POINT = 1000, 25
# Errors beyond sampling, as SDs of the log hazard. That of a complete register is fixed; the
# others are measured about stage 2, or are the default where there are too few points.
_COMPLETE_REGISTER_SD = 0.01
_SMALLEST_SD, _DEFAULT_SD, _FEWEST_RESIDUALS = 0.03, 0.1, 20
_OUTLIER_SDS = 3.0
# How a location drifts about stage 1 over time, and how far its level is from it, on the logit
# scale, where the data are too few to measure them.
_DEFAULT_DRIFT_SD, _DEFAULT_LEVEL_SD = 0.15, 0.25
_DENSE, _FEWEST_LOCATIONS = 30, 5


class Smoothed(NamedTuple):
    """Posteriors of logit 45q15 by sex and then location, with the fitted points and stages."""

    trajectories: list[dict[str, Trajectory]]
    points: pl.DataFrame
    coefficients: pl.DataFrame


def smooth(
    points: pl.DataFrame,
    covariates: Covariates,
    panel: Panel,
    bins: pl.DataFrame,
    overrides: pl.DataFrame,
    log: NoteLog,
) -> Smoothed:
    """Run the three stages on usable points. Those far from stage 2 get `is_outlier`."""
    first = fit_first_stage(points, covariates, panel, log)
    prior = _logit(first.hazard)
    hazard = points["hazard"].to_numpy() * np.exp(-first.bias)
    points = points.with_columns(
        y=_logit(hazard),
        adjusted_value=to_probability(hazard),
        is_exact=pl.col("deaths").is_not_null()
        & (pl.col("source_variance") == 0)
        & (pl.col("source_type") == "registration"),
    )
    parameters = choose_hyperparameters(_density(points, panel), bins, overrides, MODEL)

    second = _second_stage(prior, points.with_columns(weight=1.0), parameters, panel)
    points = _with_errors(points, points["y"].to_numpy() - at_points(second, points, panel))
    kept = points.filter(~pl.col("is_outlier"))
    second = _second_stage(prior, kept, parameters, panel)
    amplitude = _amplitudes(prior, kept, parameters["density"].to_numpy(), panel, log)
    trajectories = [
        panel.posteriors(second[index], kept.filter(sex=sex), parameters, amplitude)
        for index, sex in enumerate(SEXES)
    ]
    return Smoothed(trajectories, points, first.coefficients)


def _logit(hazard: Array) -> Array:
    return np.log(np.expm1(hazard))


def _density(points: pl.DataFrame, panel: Panel) -> pl.DataFrame:
    """Count each location's years of data, a year being full at 1,000 deaths."""
    deaths = pl.col("deaths").fill_null(_DEATHS_OF_A_SURVEY_POINT)
    density = (
        points.group_by("location_code", pl.col("time").floor())
        .agg(density=(deaths.sum() / _DEATHS_FOR_A_FULL_YEAR).clip(0, 1))
        .sort("location_code", "time")
        .group_by("location_code")
        .agg(pl.col("density").sum())
    )
    codes = pl.DataFrame({"location_code": panel.codes}, schema={"location_code": pl.String})
    return codes.join(density, on="location_code", how="left", maintain_order="left").fill_null(0)


def _second_stage(
    prior: Array, points: pl.DataFrame, parameters: pl.DataFrame, panel: Panel
) -> Array:
    return np.array(
        [
            panel.smooth(prior[index], points.filter(sex=sex), parameters, tricube_smoother)
            for index, sex in enumerate(SEXES)
        ]
    )


def _with_errors(points: pl.DataFrame, residuals: Array) -> pl.DataFrame:
    """Put the variances on the logit scale, adding each kind of source's scatter about stage 2.

    A complete register is never an outlier: a sudden change in it is taken as real.
    """
    stretch = (-(-pl.col("adjusted_value")).log1p() / pl.col("adjusted_value")) ** 2
    points = points.with_columns(
        pl.col("variance", "source_variance") * stretch, residual=pl.Series(residuals)
    )
    scatter = {
        kind: _scatter(part)
        for (kind,), part in points.filter(~pl.col("is_exact")).group_by("source_type")
    }
    extra = (
        pl.when("is_exact")
        .then(_COMPLETE_REGISTER_SD**2)
        .otherwise(
            pl.col("source_type").replace_strict(scatter, default=0.0, return_dtype=pl.Float64)
        )
    )
    total = pl.col("variance") + pl.col("source_variance")
    return points.with_columns(variance=pl.col("variance") + extra).with_columns(
        weight=1 / total,
        is_outlier=~pl.col("is_exact")
        & (pl.col("residual").abs() > _OUTLIER_SDS * (total + _DEFAULT_DRIFT_SD**2).sqrt()),
    )


def _scatter(points: pl.DataFrame) -> float:
    """Give the variance of one kind of source's points within a source, beyond sampling."""
    source = ["location_code", "sex", "source"]
    rows = points.filter(pl.len().over(source) > 1)
    if rows.height < _FEWEST_RESIDUALS:
        return _DEFAULT_SD**2
    size = pl.len().over(source)
    within = (pl.col("residual") - pl.col("residual").mean().over(source)) * (
        size / (size - 1)
    ).sqrt()
    sampling = np.median(rows["variance"].to_numpy())
    return max(robust_variance(rows.select(within).to_series()) - sampling, _SMALLEST_SD**2)


def _amplitudes(
    prior: Array, points: pl.DataFrame, density: Array, panel: Panel, log: NoteLog
) -> Array:
    """Give each location's prior SD: drift over time, and an unknown level until data fix it.

    Both are measured on the departures of the data from stage 1: drift within the countries
    that have long complete registers, and level between all that have data.
    """
    drifts, levels = [], []
    for index, sex in enumerate(SEXES):
        own = points.filter(sex=sex)
        departures = panel.yearly_means(own["y"].to_numpy() - panel.at(prior[index], own), own)
        dense = panel.lends & (density >= _DENSE)
        seen = departures[panel.lends & np.isfinite(departures).any(axis=1)]
        if dense.sum() >= _FEWEST_LOCATIONS:
            drifts.append(panel.amplitude(departures, dense, panel.years[0]) or 0.0)
        if len(seen) >= _FEWEST_LOCATIONS:
            levels.append(np.nanmean(seen, axis=1).std())
    if not (drifts and levels):
        log.add(
            "Too few countries have long series to measure how 45q15 varies; defaults are used",
            level="info",
        )
    drift = max(np.mean(drifts or _DEFAULT_DRIFT_SD), _DEFAULT_SD)
    level = max(np.mean(levels or _DEFAULT_LEVEL_SD), _DEFAULT_SD)
    return np.sqrt(drift**2 + level**2 / (1 + density))
