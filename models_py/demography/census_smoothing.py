"""Corrections for age heaping in one sex of a census.

Every function takes counts from age 0 whose last group is open, and conserves their total.
The formulas are Feeney's (1979) and Arriaga's (Population Analysis with Microcomputers, 1994).
"""

import numpy as np

from models_py.stats.arrays import Floats

FEENEY_TOLERANCE = 1e-10
FEENEY_ITERATIONS = 1000
FEWEST_DECADES = 3


def regroup(counts: Floats, size: int) -> Floats:
    """Sum closed groups `size` at a time; those left over join the open group."""
    closed = (len(counts) - 1) // size * size
    return np.append(counts[:closed].reshape(-1, size).sum(axis=1), counts[closed:].sum())


def feeney(counts: Floats) -> Floats:
    """Turn heaped single ages into five-year groups.

    People are moved from each multiple of five to the eight ages around it until it lies on a
    line with them. Ages 0-4, the last closed group and the open group stay as reported.
    """
    reported = regroup(counts, 5)
    closed = counts[: 5 * (len(reported) - 1)].reshape(-1, 5)
    heaps = np.append(closed[:, 0], reported[-1])
    between = np.append(closed[:, 1:].sum(axis=1), 0.0)
    for _ in range(FEENEY_ITERATIONS):
        around = between + np.append(0.0, between[:-1])
        excess = np.zeros_like(heaps)
        excess[1:-1] = 8 / 9 * (1 + heaps[1:-1] / around[1:-1]) - 1
        if np.abs(excess).max() < FEENEY_TOLERANCE:
            break
        heaps = heaps - excess * around
        between = between * (1 + excess + np.append(excess[1:], 0.0))
    else:
        raise ArithmeticError("Feeney's correction did not converge")
    smoothed = reported.copy()
    smoothed[1:-2] = 5 * (0.6 * heaps[1:-2] + 0.4 * heaps[2:-1])
    return np.asarray(smoothed * reported.sum() / smoothed.sum())


def smooth_decades(counts: Floats) -> Floats:
    """Average each inner ten-year group with its neighbours, keeping the inner total."""
    decades = counts[:-1]
    if len(decades) < FEWEST_DECADES:
        raise ValueError(f"smoothing needs {FEWEST_DECADES} closed ten-year groups")
    inner = (decades[:-2] + 2 * decades[1:-1] + decades[2:]) / 4
    smoothed = counts.copy()
    smoothed[1:-2] = inner * decades[1:-1].sum() / inner.sum()
    return smoothed


def arriaga(counts: Floats, strong: bool = False) -> Floats:
    """Smooth five-year groups by summing them to decades and splitting those again.

    `strong` first smooths the decades. The open group, a closed group left over after the last
    decade, and both halves of a decade that would not split into positive numbers stay as
    reported.
    """
    grouped = regroup(counts, 2)
    if len(grouped) - 1 < FEWEST_DECADES:
        raise ValueError(f"smoothing needs {FEWEST_DECADES} closed ten-year groups")
    decades = (smooth_decades(grouped) if strong else grouped)[:-1]
    older = np.empty_like(decades)
    older[0] = (8 * decades[0] + 5 * decades[1] - decades[2]) / 24
    older[1:-1] = (-decades[:-2] + 11 * decades[1:-1] + 2 * decades[2:]) / 24
    older[-1] = decades[-1] - (-decades[-3] + 5 * decades[-2] + 8 * decades[-1]) / 24
    halves = np.column_stack([decades - older, older])
    reported = counts[: halves.size].reshape(-1, 2)
    halves = np.where((halves > 0).all(axis=1, keepdims=True), halves, reported)
    smoothed = np.append(halves, counts[halves.size :])
    return np.asarray(smoothed * counts.sum() / smoothed.sum())
