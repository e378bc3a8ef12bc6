"""Sampling a PyMC model with NUTS, and checking that the chains converged.

PyMC takes seconds to import, so it is imported only when a model is sampled; callers should
do the same. Each gradient is evaluated thousands of times: give the model sufficient
statistics rather than rows, and integrate out what has a closed form.
"""

import logging
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np

from models_py.stats.arrays import Floats

_LARGEST_R_HAT = 1.05
_SMALLEST_EFFECTIVE_SIZE = 100
_LARGEST_DIVERGENT_SHARE = 0.01


@dataclass(frozen=True)
class Sample:
    """Posterior draws by variable (draws first), with the worst diagnostics among them."""

    values: dict[str, Floats]
    r_hat: float
    effective_size: float
    divergent_share: float

    @property
    def converged(self) -> bool:
        """Whether R-hat, the effective sample size and the divergences all pass."""
        return (
            self.r_hat <= _LARGEST_R_HAT
            and self.effective_size >= _SMALLEST_EFFECTIVE_SIZE
            and self.divergent_share <= _LARGEST_DIVERGENT_SHARE
        )

    def report(self) -> str:
        """Describe the diagnostics in one sentence, for the warehouse's notes."""
        return (
            f"the chains {'converged' if self.converged else 'did not converge'}: "
            f"largest R-hat {self.r_hat:.3f}, smallest effective sample size "
            f"{self.effective_size:.0f}, {self.divergent_share:.1%} divergent transitions"
        )


@contextmanager
def quiet_pymc() -> Iterator[None]:
    """Hold back PyMC's progress messages and notices; `Sample` carries the diagnostics.

    Import PyMC and build the model inside this block.
    """
    before = logging.root.manager.disable
    logging.disable(logging.WARNING)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(before)


def sample_posterior(
    model: Any,
    names: Sequence[str],
    rng: np.random.Generator,
    *,
    draws: int = 500,
    tune: int = 400,
    target_accept: float = 0.9,
) -> Sample:
    """Run two chains in this process, and return `draws` from each for the named variables."""
    with quiet_pymc():
        import arviz
        import pymc

        trace = pymc.sample(
            draws=draws,
            tune=tune,
            chains=2,
            cores=1,
            model=model,
            var_names=list(names),
            init="jitter+adapt_diag",
            target_accept=target_accept,
            random_seed=rng,
            progressbar=False,
            compute_convergence_checks=False,
        )
        chains = {name: trace.posterior[name].to_numpy() for name in names}
        series = np.concatenate([chain.reshape(2, draws, -1) for chain in chains.values()], axis=2)
        columns = np.moveaxis(series, 2, 0)
        return Sample(
            values={
                name: chain.reshape(2 * draws, *chain.shape[2:]) for name, chain in chains.items()
            },
            r_hat=float(np.max([arviz.rhat(column) for column in columns])),
            effective_size=float(np.min([arviz.ess(column) for column in columns])),
            divergent_share=float(trace.sample_stats["diverging"].mean()),
        )
