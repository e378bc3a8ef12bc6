"""Stage 2 of ST-GPR: residuals smoothed over time and over the locations of a pool.

Both smoothers take, for one target location, its own yearly residuals (`own`, NaN where there
are none) and those of the rest of its pool (`others`, one row a location), and return a smooth
residual for every year. With no residual at all they return zeros.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Smoother = Callable[[Array, Array, float, float], Array]

_SHORTEST_BETA_SPAN = 72
_NEGLIGIBLE_WEIGHT = 1e-10


def _lags(years: int) -> Array:
    steps = np.arange(years, dtype=float)
    return steps[None, :] - steps[:, None]


def _totals(residuals: Array) -> tuple[Array, Array]:
    """Count and sum the residuals of each year."""
    rows = np.atleast_2d(residuals)
    return np.isfinite(rows).sum(axis=0).astype(float), np.nansum(rows, axis=0)


@lru_cache(maxsize=64)
def _log_beta_weights(years: int, beta: float) -> Array:
    return (beta - 1) * np.log1p(-((_lags(years) / max(_SHORTEST_BETA_SPAN, years)) ** 2))


def _beta_mean(residuals: Array, beta: float) -> tuple[Array, Array]:
    """Give the weighted mean for each target year, and its total weight."""
    count, total = _totals(residuals)
    seen = count > 0
    if not seen.any():
        return total, count
    logs = _log_beta_weights(len(count), beta)[:, seen]
    peak = logs.max(axis=1)
    weights = np.exp(logs - peak[:, None])
    mass = weights @ count[seen]
    return weights @ total[seen] / mass, mass * np.exp(peak)


def beta_smoother(own: Array, others: Array, beta: float, zeta: float) -> Array:
    """Mix the location's weighted mean (share `zeta`) with its pool's, as GBD does for fertility.

    The weight at lag d is (1 - (d / span)^2)^(beta - 1); the span is 72 years, or the length of
    the series if that is more. Where the pool has next to no weight, the location stands alone.
    """
    own_mean, _ = _beta_mean(own, beta)
    pool_mean, pool_weight = _beta_mean(others, beta)
    if np.isnan(own).all():
        return pool_mean
    share = np.where(pool_weight < _NEGLIGIBLE_WEIGHT, 1.0, zeta)
    return np.asarray(share * own_mean + (1 - share) * pool_mean)


def tricube_smoother(own: Array, others: Array, power: float, zeta: float) -> Array:
    """Blend a local line with a local mean, as GBD does for mortality.

    The weight at lag d is (1 - (|d| / (1 + largest |d|))^power)^3, with the location's own
    weights rescaled to share `zeta`. The line has a common slope and the location's own level,
    and counts for the share of years in which the location has data.
    """
    groups = [(_totals(own), zeta), (_totals(others), 1 - zeta)]
    groups = [group for group in groups if group[0][0].any()]
    if not groups:
        return np.zeros(len(own))
    lags = _lags(len(own))
    seen = sum(count for (count, _), _ in groups) > 0
    reach = 1 + np.abs(lags[:, seen]).max(axis=1, keepdims=True)
    weights = (1 - np.minimum(np.abs(lags) / reach, 1) ** power) ** 3

    moments = []
    for (count, total), share in groups:
        scaled = weights / (weights @ count)[:, None]
        level, centre = scaled @ total, (scaled * lags) @ count
        centred = lags - centre[:, None]
        spread, covariance = (scaled * centred**2) @ count, (scaled * centred) @ total
        moments.append((share if len(groups) > 1 else 1.0, level, centre, spread, covariance))
    mean = sum(share * level for share, level, *_ in moments)
    spread = sum(share * value for share, *_, value, _ in moments)
    covariance = sum(share * value for share, *_, value in moments)
    slope = np.divide(covariance, spread, out=np.zeros(len(own)), where=spread > _NEGLIGIBLE_WEIGHT)
    _, level, centre, *_ = moments[0]
    coverage = np.isfinite(own).mean()
    return np.asarray(coverage * (level - slope * centre) + (1 - coverage) * mean)
