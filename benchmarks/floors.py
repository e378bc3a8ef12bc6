"""The least that numpy needs, on one core, for the draws of one location at each stage."""

import time
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

YEARS, FORECAST_YEARS, SCENARIOS = 72, 79, 5
REPEATS = 3

_rng = np.random.default_rng(0)


def _uniform(*shape: int) -> NDArray[np.float32]:
    return _rng.random(shape, dtype=np.float32)


def _trajectories(series: int, draws: int) -> None:
    """Correlated normal paths, back-transformed, and sorted for their intervals."""
    deviates = _rng.standard_normal((series, YEARS, draws), dtype=np.float32)
    np.sort(1 / (1 + np.exp(-(_uniform(YEARS, YEARS) @ deviates) / YEARS)))


def _life_tables(draws: int) -> None:
    """Three sexes' abridged tables at constant hazards, with intervals of mx, qx, ex and deaths."""
    rates = _uniform(24, 1, draws) / 10 + 1e-3
    for _ in range(YEARS):
        mx = rates * _uniform(24, 3, 1)
        px = np.exp(-5 * mx)
        lx = np.cumprod(px, axis=0)
        ex = np.cumsum((lx * (1 / px - 1) / mx)[::-1], axis=0)[::-1] / lx
        for values in (mx, 1 - px, ex, mx * lx):
            np.sort(values)


def _projection(draws: int) -> None:
    """Survival and births by single age, in every scenario and forecast year."""
    people, rates = _uniform(SCENARIOS, 2, 96, draws), _uniform(2, 96, draws) / 100
    fertility = _uniform(SCENARIOS, 45, draws) / 20
    for _ in range(FORECAST_YEARS):
        births = (people[:, 0, 10:55] * fertility).sum(axis=1)
        people[:, :, 1:] = people[:, :, :-1] * np.exp(-rates[:, 1:])
        people[:, :, 0] = births[:, None] / 2
        np.sort(people.sum(axis=2))


def floors(draws: int, forecast_draws: int) -> dict[str, float]:
    """Seconds a location, by stage."""
    work: dict[str, Callable[[], None]] = {
        "fertility": lambda: _trajectories(9, draws),
        "child": lambda: _trajectories(3, draws),
        "adult": lambda: _trajectories(2, draws),
        "events": lambda: _trajectories(3, draws),
        "tables": lambda: _life_tables(draws),
        "population": lambda: _trajectories(3, draws),
        "forecast": lambda: _projection(forecast_draws),
    }
    return {stage: min(_seconds(run) for _ in range(REPEATS)) for stage, run in work.items()}


def _seconds(run: Callable[[], None]) -> float:
    started = time.perf_counter()
    run()
    return time.perf_counter() - started
