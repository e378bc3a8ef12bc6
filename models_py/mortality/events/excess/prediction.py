"""The rise in deaths, as a share of the usual ones, where no count of deaths shows it."""

from typing import NamedTuple

import numpy as np
import polars as pl

from models_py.demography.ages import Floats
from models_py.demography.hierarchy import COUNTRY_LEVEL
from models_py.mortality.events.cells import ratio
from models_py.mortality.events.excess.observed import Observed
from models_py.mortality.events.excess.predictors import SIGNS, Predictors
from models_py.mortality.events.excess.rover import (
    Regression,
    average_subsets,
    with_intercept,
)
from models_py.mortality.events.excess.series import Mask

LEAST_PERSON_YEARS, LEAST_COUNTRIES = 1e6, 2
# Residuals outside these quantiles are dropped before the last fit, given enough countries.
KEPT_QUANTILES, LEAST_TO_TRIM = (0.05, 0.95), 20
# A group's mean residual counts as if this many more countries had a residual of zero.
SHRINKAGE = 2
# The least SD of a country's log rise around the prediction, which few countries could understate.
LEAST_LOG_SD = 0.3
GROUPS = ("super_region_code", "region_code")


class Sample(NamedTuple):
    """By location: the observed rise in deaths, with covariates for the same days."""

    rise: Floats
    covariates: Floats
    is_eligible: Mask


class Prediction(NamedTuple):
    """By location, for the whole pandemic."""

    log_rise: Floats
    loadings: Floats  # times standard normal factors: the errors that locations share
    log_sd: float
    residuals: Floats  # zero outside the sample
    slopes: dict[str, float]
    is_beyond_sample: Mask  # a covariate was held at the edge of the sample's range


def observed_sample(observed: Observed, predictors: Predictors, places: pl.DataFrame) -> Sample:
    person_years = (predictors.person_years * observed.is_covered).sum(axis=1)
    usual_deaths = (predictors.usual_deaths * observed.is_covered).sum(axis=1)
    is_country = (places["level"] == COUNTRY_LEVEL).to_numpy()
    return Sample(
        ratio(observed.excess.sum(axis=1), usual_deaths),
        fill_gaps(predictors.averaged(observed.is_covered), places),
        is_country & (person_years >= LEAST_PERSON_YEARS) & ~reports_no_deaths(predictors),
    )


def reports_no_deaths(predictors: Predictors) -> Mask:
    return (predictors.reported_deaths == 0).all(axis=1)


def fill_gaps(covariates: Floats, places: pl.DataFrame) -> Floats:
    """Give a missing value the median of the region, the super-region or the world."""
    columns = [
        pl.coalesce(
            name,
            *(pl.col(name).median().over(group) for group in reversed(GROUPS)),
            pl.col(name).median(),
            0.0,
        )
        for name in SIGNS
    ]
    values = pl.DataFrame(covariates, schema=list(SIGNS), orient="row").fill_nan(None)
    return values.hstack(places.select(GROUPS)).select(columns).to_numpy()


def predict_rises(sample: Sample, covariates: Floats, places: pl.DataFrame) -> Prediction | None:
    """Regress log rises on covariates and add regional residuals; None with too few countries.

    The fit is not extrapolated: each covariate is held within the range that the sample has.
    """
    is_fitted = sample.is_eligible & (sample.rise > 0)
    if is_fitted.sum() < LEAST_COUNTRIES:
        return None
    x, y = sample.covariates[is_fitted], np.log(sample.rise[is_fitted])
    fit = _trimmed_fit(x, y)
    within = covariates.clip(x.min(axis=0), x.max(axis=0))

    residuals = np.zeros(len(is_fitted))
    residuals[is_fitted] = y - with_intercept(x) @ fit.coefficients
    effects = np.zeros_like(residuals)
    for group in GROUPS:
        labels = places[group].fill_null("").to_numpy()
        members = (labels[:, None] == labels) & is_fitted
        effects += members @ (residuals - effects) / (members.sum(axis=1) + SHRINKAGE)
    design = with_intercept(within)
    values, vectors = np.linalg.eigh(fit.covariance)
    return Prediction(
        design @ fit.coefficients + effects,
        design @ (vectors * np.sqrt(values.clip(min=0))) @ vectors.T,
        max(float(np.sqrt(np.mean(residuals[is_fitted] ** 2))), LEAST_LOG_SD),
        np.where(is_fitted, residuals - effects, 0),
        dict(zip(SIGNS, fit.coefficients[1:].tolist(), strict=True)),
        (within != covariates) @ (fit.coefficients[1:] != 0),
    )


def _trimmed_fit(x: Floats, y: Floats) -> Regression:
    signs = np.array(list(SIGNS.values()), dtype=float)
    fit = average_subsets(x, y, signs)
    if len(y) < LEAST_TO_TRIM:
        return fit
    residuals = y - with_intercept(x) @ fit.coefficients
    low, high = np.quantile(residuals, KEPT_QUANTILES)
    kept = (residuals >= low) & (residuals <= high)
    return average_subsets(x[kept], y[kept], signs)
