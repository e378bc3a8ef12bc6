"""Stage 1 for one age group: the covariates' prediction, and each source's level against it."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from models_py.fertility.ages import Array
from models_py.fertility.inputs import CORRECTED, SHARED, Context
from models_py.stats.mixed import MixedFit, RandomEffect, fit_mixed_model
from models_py.stats.stgpr import reference_shift

LEADING_AGE = 20
"""The group that is fitted first, and whose rate is a covariate of the others."""

_KNOTS = {
    "eastern_europe_central_asia": {25: -1.5, 30: -2.0, 35: -1.75, 40: -1.75, 45: -2.0},
    "high_income": {30: -2.25, 35: -2.0, 40: -2.25, 45: -2.25},
    "sub_saharan_africa": {25: -1.75, 30: -1.25, 35: -1.3, 40: -1.5, 45: -1.75},
    "other": {25: -1.5, 30: -1.3, 35: -1.3, 40: -2.0, 45: -2.5},
}
_FEWEST_COUNTRIES_APART = 5
_FEWEST_POINTS_A_SLOPE = 8
_PERIOD_YEARS = 3


def predict(points: pl.DataFrame, age: int, leading: Array | None, context: Context) -> Array:
    """Regress on schooling and the logit rate at 20-24, by model group; predict without effects.

    A model group with too few countries of its own takes the fit to all countries.
    """
    panel = context.panel
    rows = panel.rows(points)
    pooled = panel.lends[rows] if panel.lends[rows].any() else np.ones(len(rows), dtype=bool)
    surface = np.empty(panel.shape)
    for group in np.unique(context.model_groups):
        members = context.model_groups == group
        fitted = pooled & members[rows]
        stands_apart = len(np.unique(rows[fitted])) >= _FEWEST_COUNTRIES_APART
        own = points.filter(fitted if stands_apart else pooled)
        covariates = _covariates(group if stands_apart else None, age, leading, context)
        covariates = covariates[: 1 + own.height // _FEWEST_POINTS_A_SLOPE]
        design = np.column_stack([panel.at(covariate, own) for covariate in covariates])
        random = {"series": RandomEffect(_labels(own, "series"))}
        fit = _fit(own["y"].to_numpy(), design, random, own, context)
        surface[members] = np.tensordot(fit.coefficients, covariates, 1)[members]
    return surface


def _covariates(
    group: str | None, age: int, leading: Array | None, context: Context
) -> list[Array]:
    covariates = [np.ones(context.panel.shape)]
    if leading is not None:
        covariates.append(leading)
        knot = _KNOTS.get(group or "", {}).get(age)
        if knot is not None:
            covariates.append(np.maximum(leading - knot, 0))
    schooling = context.education[..., age // 5 - 3]
    if np.isfinite(schooling).all() and (group != "high_income" or leading is None):
        covariates.append(schooling)
    return covariates


def source_shift(points: pl.DataFrame, prior: Array, context: Context) -> Array:
    """Give the amount that brings each point to the level of its location's reference sources.

    Residuals are split among the kind of data, the series, the location and the location's
    period. With the period in the model, a series is judged by those that it overlaps, and a
    real change between two series that do not overlap is not taken for a bias.
    """
    if points.select(pl.col("series").n_unique().over("location_code").max()).item() == 1:
        return np.zeros(points.height)
    series = _labels(points, "series")
    periods = points.with_columns(period=pl.col("time") // _PERIOD_YEARS)
    kinds = points["kind"].to_numpy().astype(str)
    random = {
        "series": RandomEffect(series),
        "period": RandomEffect(_labels(periods, "period")),
        "location": RandomEffect(points["location_code"].to_numpy()),
        "kind": RandomEffect(kinds),
    }
    residual = points["y"].to_numpy() - context.panel.at(prior, points)
    fit = _fit(residual, np.ones(points.height), random, points, context)
    effect = (fit.effects["series"].of(series) + fit.effects["kind"].of(kinds))[:, 0]
    shift = reference_shift(
        points.select("location_code", "is_reference", source="series", effect=effect)
    )
    # Registration may miss births, but is not brought down to a survey.
    return np.where(np.isin(kinds, [CORRECTED, SHARED]), np.maximum(shift, 0), shift)


def _labels(points: pl.DataFrame, within_location: str) -> NDArray[np.integer]:
    return points.select(pl.struct("location_code", within_location).rank("dense")).to_numpy()[:, 0]


def _fit(
    y: Array, design: Array, random: dict[str, RandomEffect], points: pl.DataFrame, context: Context
) -> MixedFit:
    fit = fit_mixed_model(y, design, random, weights=points["weight"].to_numpy())
    if not fit.converged:
        age = points["age"][0]
        context.notes.add(f"A mixed model of fertility at {age}-{age + 4} did not converge.")
    return fit
