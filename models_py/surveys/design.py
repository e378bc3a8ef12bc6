"""Design-based estimates of any smooth function of weighted totals in a cluster sample."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from models_py.stats.arrays import Floats

Variance = Literal["jackknife", "linearised"]
# Maps totals of events and of exposure to estimates. Both gain a leading axis of replicates.
Statistic = Callable[[Floats, Floats], Floats]

_DERIVATIVE_STEP = 1e-5
_POSITIONS = ("file_row", "woman_id")


class Estimate(NamedTuple):
    value: Floats
    standard_error: Floats


def by_content(records: pl.DataFrame) -> pl.DataFrame:
    """Records in an order, and so with sums, that their order in the file does not change."""
    return records.sort(pl.exclude(_POSITIONS), pl.selectors.by_name(_POSITIONS, require_all=False))


class Design:
    """The clusters and strata of records with columns `cluster`, `stratum` and `weight`."""

    def __init__(self, records: pl.DataFrame) -> None:
        self._units = (
            records.select("stratum", "cluster")
            .unique()
            .sort("stratum", "cluster")
            .with_row_index("unit")
        )
        self._strata = self._units["stratum"].rank("dense").to_numpy().astype(np.int64)

    def totals(self, records: pl.DataFrame, values: Floats) -> Floats:
        """Weighted sums by cluster of `values`, whose first axis runs over the records."""
        unit = records.join(
            self._units, on=["stratum", "cluster"], how="left", maintain_order="left"
        )["unit"].to_numpy()
        totals = np.zeros((self._units.height, *values.shape[1:]))
        np.add.at(totals, unit.astype(np.int64), (values.T * records["weight"].to_numpy()).T)
        return totals

    def estimate(
        self,
        statistic: Statistic,
        events: Floats,
        exposure: Floats,
        variance: Variance = "jackknife",
    ) -> Estimate:
        """The statistic and its standard error, from totals by cluster.

        The jackknife drops each cluster in turn and inflates the rest of its stratum (JKn). The
        linearised error is the Taylor estimate, with numerical derivatives. Clusters without
        exposure do not count. What the data cannot give is NaN.
        """
        counted = exposure.reshape(len(exposure), -1).any(axis=1)
        events, exposure = events[counted], exposure[counted]
        with np.errstate(divide="ignore", invalid="ignore"):
            value = statistic(events.sum(axis=0)[None], exposure.sum(axis=0)[None])[0]
            if len(events) < 2:
                return Estimate(value, np.full_like(value, np.nan))
            strata = _pool_lone_clusters(self._strata[counted])
            size = np.bincount(strata)[strata]
            step = -size / (size - 1) if variance == "jackknife" else _DERIVATIVE_STEP
            step = np.broadcast_to(step, size.shape)
            change = statistic(*(_replicates(x, strata, step) for x in (events, exposure))) - value
        return Estimate(value, np.sqrt((change.T**2 * size / (size - 1) / step**2).sum(axis=-1).T))


def _replicates(totals: Floats, strata: NDArray[np.int64], step: Floats) -> Floats:
    """The grand total moved by `step` times each cluster's distance from its stratum's mean."""
    sums = np.zeros((strata.max() + 1, *totals.shape[1:]))
    np.add.at(sums, strata, totals)
    distance = totals.T - sums[strata].T / np.bincount(strata)[strata]
    replicates: Floats = totals.sum(axis=0) + (distance * step).T
    # Dropping the only cluster with events must leave exactly none, not rounding error.
    replicates[np.abs(replicates) < 1e-12 * np.abs(totals).sum(axis=0)] = 0.0
    return replicates


def _pool_lone_clusters(strata: NDArray[np.int64]) -> NDArray[np.int64]:
    """Strata of one cluster show no variance: pool them, or join a last one to a neighbour."""
    lone = np.bincount(strata)[strata] == 1
    pooled = np.where(lone, strata[~lone][0] if lone.sum() == 1 else 0, strata)
    return np.unique(pooled, return_inverse=True)[1].astype(np.int64)
