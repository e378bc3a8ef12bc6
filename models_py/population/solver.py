"""The mode of the balancing model, by Gauss-Newton steps solved in the space of the counts.

There are about 14,000 unknowns but only hundreds of counts, so each step factors a matrix of
the counts' size. The same matrix gives the Laplace approximation to the marginal likelihood,
from which the standard deviation of migration is chosen.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np
from scipy.linalg import cho_solve, cholesky, solve_triangular
from scipy.optimize import minimize_scalar

from models_py.demography.ages import Floats
from models_py.population.accounts import Projection, VitalRates, project
from models_py.population.derivatives import sweep_back
from models_py.population.grid import Ints
from models_py.population.likelihood import Targets
from models_py.population.prior import Deviates, Jacobian, Prior

LOG_SD_PRIOR_MEAN, LOG_SD_PRIOR_SD = -5.0, 3.0
LOG_SD_BOUNDS = (-9.0, -1.0)
LOG_SD_TOLERANCE = 0.03
MOST_ITERATIONS = 60
MOST_HALVINGS = 12
# The fit has converged when a full step would move no more than this share of any year's people.
TOLERANCE = 2e-3


class Model(NamedTuple):
    rates: VitalRates
    prior: Prior
    targets: Targets

    def subset(self, rows: Ints) -> "Model":
        return self._replace(targets=self.targets.subset(rows))


class Point(NamedTuple):
    """A value of the unknowns with its projection and its log residuals (count over expected)."""

    deviates: Deviates
    migration: Floats
    projection: Projection
    residuals: Floats


@dataclass(frozen=True)
class Linearised:
    """The model as a linear regression around a point, for the targets `rows`."""

    jacobian: Jacobian
    scaled_covariance: Floats
    other_covariance: Floats  # of the baseline's own errors and of the counts
    surprise: Floats  # the counts' departure from what the prior mean predicts
    rows: Ints

    def subset(self, rows: Ints) -> Self:
        block = np.ix_(rows, rows)
        return replace(
            self,
            scaled_covariance=self.scaled_covariance[block],
            other_covariance=self.other_covariance[block],
            surprise=self.surprise[rows],
            rows=self.rows[rows],
        )

    def root(self, migration_sd: float) -> Floats:
        """The lower Cholesky factor of the covariance of the surprises."""
        covariance = migration_sd**2 * self.scaled_covariance + self.other_covariance
        return cholesky(covariance, lower=True, overwrite_a=True, check_finite=False)

    def best_sd(self) -> float:
        """The migration's standard deviation with the greatest marginal posterior."""

        def cost(log_sd: float) -> float:
            root = self.root(np.exp(log_sd))
            standardised = solve_triangular(root, self.surprise, lower=True, check_finite=False)
            penalty = ((log_sd - LOG_SD_PRIOR_MEAN) / LOG_SD_PRIOR_SD) ** 2
            return float((standardised @ standardised + penalty) / 2 + np.log(np.diag(root)).sum())

        best = minimize_scalar(cost, bounds=LOG_SD_BOUNDS, options={"xatol": LOG_SD_TOLERANCE})
        return float(np.exp(best.x))

    def mode(self, migration_sd: float) -> Deviates:
        weights = np.zeros(len(self.jacobian.error))
        weights[self.rows] = cho_solve((self.root(migration_sd), True), self.surprise)
        return self.jacobian.deviates(weights, migration_sd)


class Solution(NamedTuple):
    point: Point
    linearised: Linearised
    migration_sd: float
    iterations: int
    converged: bool


def evaluate(model: Model, deviates: Deviates) -> Point:
    """Project with these deviates. A trial that overflows gets residuals that are not finite."""
    with np.errstate(all="ignore"):
        baseline, migration = model.prior.unknowns(deviates)
        projection = project(model.rates, baseline, migration)
        residuals = np.log(model.targets.count / model.targets.expected(projection.population))
    return Point(deviates, migration, projection, residuals)


def linearise(model: Model, point: Point) -> Linearised:
    jacobian = model.prior.jacobian(sweep_back(model.rates, point.projection, model.targets))
    scaled, other = jacobian.covariances()
    other += model.targets.covariance()
    surprise = point.residuals + jacobian.times(point.deviates)
    return Linearised(jacobian, scaled, other, surprise, np.arange(len(surprise)))


def objective(model: Model, point: Point, migration_sd: float) -> float:
    """Minus twice the log posterior of the deviates, up to a constant."""
    migration, drift, error = (float(np.vdot(values, values)) for values in point.deviates)
    return model.targets.misfit(point.residuals) + error + (migration + drift) / migration_sd**2


def solve(
    model: Model,
    start: Deviates | None = None,
    migration_sd: float | None = None,
    tolerance: float | None = None,
) -> Solution:
    """Find the posterior mode. `migration_sd`, unless given, is estimated until it settles."""
    point = evaluate(model, start or model.prior.centre())
    sd, is_settled = migration_sd or np.nan, migration_sd is not None
    for iteration in range(1, MOST_ITERATIONS + 1):
        linearised = linearise(model, point)
        if not is_settled:
            previous, sd = sd, linearised.best_sd()
            is_settled = abs(np.log(sd / previous)) < 2 * LOG_SD_TOLERANCE
        goal = evaluate(model, linearised.mode(sd))
        if _distance(point, goal) < (tolerance or TOLERANCE):
            return Solution(goal, linearised, sd, iteration, converged=True)
        better = _descend(model, point, goal, sd)
        if better is None:
            break
        point = better
    return Solution(point, linearised, sd, iteration, converged=False)


def _distance(one: Point, other: Point) -> float:
    """The largest yearly sum of changes in the population's cells, as a share of its total."""
    population = one.projection.population
    moved = np.abs(other.projection.population - population).sum(axis=(1, 2))
    return float((moved / population.sum(axis=(1, 2))).max())


def _descend(model: Model, point: Point, goal: Point, migration_sd: float) -> Point | None:
    """Go towards the goal, halving the step until the objective falls."""
    current = objective(model, point, migration_sd)
    for _ in range(MOST_HALVINGS):
        if objective(model, goal, migration_sd) < current:
            return goal
        halfway = ((a + b) / 2 for a, b in zip(point.deviates, goal.deviates, strict=True))
        goal = evaluate(model, Deviates(*halfway))
    return None
