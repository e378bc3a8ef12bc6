"""The nested model of fertility at 10-14, sampled in PyMC.

y = intercept + slope * x + super-region + region + country + noise. The three normal effects
are integrated out level by level, so the sampler sees six parameters and a row of sums for
each country. The effects are then drawn from their exact conditional distributions.
"""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from models_py.notes import NoteLog
from models_py.settings import Settings
from models_py.stats.arrays import Floats
from models_py.stats.sampling import Sample, quiet_pymc, sample_posterior

_TIERS = ("location_code", "region_code", "super_region_code")
_PRIOR_MEAN, _PRIOR_SD = np.array([-4.0, 0.0]), np.array([1.0, 0.5])
"""Of the intercept and the slope. The prior stands alone where there are no pairs."""
_TYPICAL_SD, _SD_SPREAD = 0.3, 0.7
"""The median and log spread of the lognormal prior of each standard deviation."""
_SMALLEST_NOISE = 0.01
_DRAWS, _TUNE = 500, 300


class _Sums(NamedTuple):
    """Sufficient statistics. `parents` are 0/1 matrices that lead from each tier to the next."""

    pairs: Floats
    mean_x: Floats
    mean_y: Floats
    within: Floats
    """The sums of yy, xy and xx about the countries' means."""
    parents: list[Floats]


def fit_young(
    pairs: pl.DataFrame, countries: pl.DataFrame, settings: Settings, notes: NoteLog
) -> tuple[Floats, Floats]:
    """Give posterior draws of each country's intercept (draws by countries) and of the slope."""
    rng = settings.rng("fertility at 10-14")
    if pairs.is_empty():
        notes.add("No source gives fertility at 10-14: it is a standard share of that at 15-19.")
        deviates = rng.standard_normal((_DRAWS, 2))
        level, slope = (_PRIOR_MEAN + _PRIOR_SD * np.concatenate([deviates, -deviates])).T
        return np.tile(level[:, None], countries.height), slope
    seen = countries.join(pairs, on="location_code", how="semi").sort("location_code")
    sums = _summarise(pairs, seen)
    (sample,) = settings.map(_sample, [(sums, int(rng.integers(2**32)))], reuse=True)
    notes.add(
        f"In the model of fertility at 10-14, {sample.report()}.",
        level="info" if sample.converged else "warning",
    )
    return _draw_levels(sums, sample, seen, countries, rng), sample.values["line"][:, 1]


def _summarise(pairs: pl.DataFrame, seen: pl.DataFrame) -> _Sums:
    row = pairs["location_code"].rank("dense").to_numpy() - 1
    count = np.bincount(row).astype(float)
    x, y = pairs["x"].to_numpy(), pairs["y"].to_numpy()
    mean_x, mean_y = np.bincount(row, x) / count, np.bincount(row, y) / count
    x, y = x - mean_x[row], y - mean_y[row]
    parents = []
    for child, parent in pairwise(_TIERS):
        above = seen.unique(child).sort(child)[parent].rank("dense").to_numpy() - 1
        parents.append(np.eye(above.max() + 1)[above])
    return _Sums(count, mean_x, mean_y, np.array([y @ y, x @ y, x @ x]), parents)


def _climb(sums: _Sums, slope: Any, sd: Any) -> Iterator[tuple[Any, Any]]:
    """Yield, tier by tier, what the data below each unit say of its level: a mean and a variance.

    `sd` holds the noise's, then each tier's. This serves both numbers and PyMC's variables.
    """
    mean, variance = sums.mean_y - slope * sums.mean_x, sd[0] ** 2 / sums.pairs
    yield mean, variance
    for tier, parent in enumerate(sums.parents, start=1):
        precision = 1 / (variance + sd[tier] ** 2)
        variance = 1 / (precision @ parent)
        mean = (precision * mean) @ parent * variance
        yield mean, variance


def _deviance(sums: _Sums, line: Any, sd: Any, log: Any) -> Any:
    """Give -2 times the log-likelihood with the effects integrated out, up to a constant."""
    squares = sums.within[0] - 2 * line[1] * sums.within[1] + line[1] ** 2 * sums.within[2]
    total = squares / sd[0] ** 2 + 2 * (sums.pairs - 1).sum() * log(sd[0])
    for tier, (mean, variance) in enumerate(_climb(sums, line[1], sd), start=1):
        spread, departure = variance + sd[tier] ** 2, (mean - line[0]) ** 2
        terms = departure / spread + log(spread)
        if tier > 1:
            terms = terms - departure / variance - log(variance)
        total = total + terms.sum()
    return total


def _sample(task: tuple[_Sums, int]) -> Sample:
    sums, seed = task
    with quiet_pymc():
        import pymc

        with pymc.Model() as model:
            free = pymc.Normal("free", shape=6)
            line = pymc.Deterministic("line", _PRIOR_MEAN + _PRIOR_SD * free[:2])
            sd = pymc.Deterministic(
                "sd", _SMALLEST_NOISE + _TYPICAL_SD * pymc.math.exp(_SD_SPREAD * free[2:])
            )
            pymc.Potential("likelihood", -_deviance(sums, line, sd, pymc.math.log) / 2)
    rng = np.random.default_rng(seed)
    return sample_posterior(model, ["line", "sd"], rng, draws=_DRAWS, tune=_TUNE, target_accept=0.8)


def _draw_levels(
    sums: _Sums,
    sample: Sample,
    seen: pl.DataFrame,
    countries: pl.DataFrame,
    rng: np.random.Generator,
) -> Floats:
    """Draw each unit's level given its parent's, from the top down; an unseen unit has no data."""
    line, sd = (sample.values[name].T[..., None] for name in ("line", "sd"))
    level = np.tile(line[0], countries.height)
    for tier, (mean, variance) in reversed(list(enumerate(_climb(sums, line[1], sd)))):
        units, first, unit = np.unique(
            countries[_TIERS[tier]].to_numpy().astype(str), return_index=True, return_inverse=True
        )
        has_data = np.isin(units, seen[_TIERS[tier]].to_numpy().astype(str))
        precision = np.tile(1 / sd[tier + 1] ** 2, len(units))
        total = level[:, first] * precision
        precision[:, has_data] += 1 / variance
        total[:, has_data] += mean / variance
        level = (total / precision + rng.standard_normal(total.shape) / np.sqrt(precision))[:, unit]
    return level
