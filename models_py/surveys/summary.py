"""5q0 from children ever born and children dead, by mother's age group (15-19 to 45-49)."""

from typing import NamedTuple

import numpy as np
from scipy.special import expit, logit

from models_py.stats.arrays import Floats
from models_py.surveys import coefficients


class Indirect(NamedTuple):
    """One value for each age group of mothers."""

    q5: Floats
    years_before: Floats
    standard_error: Floats


def brass_trussell(women: Floats, born: Floats, dead: Floats, family: str = "west") -> Indirect:
    """Brass's method with Trussell's multipliers for a Coale-Demeny family (UN Manual X).

    Each q(x) is carried to q(5) along the West life tables, linearly in the logit.
    """
    table = np.asarray(coefficients.TRUSSELL[family])[: len(women)]
    ratios = np.array([1.0, *_parity_ratios(born / women)])
    qx = dead / born * (table[:, :3] @ ratios)
    levels = logit(np.asarray(coefficients.WEST_LEVELS))[::-1]
    shifts = levels[:, [coefficients.TRUSSELL_AGES.index(5)]] - levels
    q5 = expit([y + np.interp(y, levels[:, i], shifts[:, i]) for i, y in enumerate(logit(qx))])
    return Indirect(q5, table[:, 3:] @ ratios, q5 * (1 - q5) * _logit_error(born, dead))


def maternal_age_cohort(women: Floats, born: Floats, dead: Floats) -> Indirect:
    """The maternal-age cohort regression of Rajaratnam et al. (2010), without random effects.

    The error joins binomial sampling to the regression's residual error.
    """
    level, timing = (
        np.asarray(table)[: len(women)]
        for table in (coefficients.COHORT_LEVEL, coefficients.COHORT_TIMING)
    )
    parity, share = born / women, dead / born
    r1, r2 = _parity_ratios(parity)

    def predict(b: Floats, x: Floats) -> Floats:
        prediction: Floats = b[:, 0] + b[:, 1] * x + b[:, 2] * parity + b[:, 3] * r1 + b[:, 4] * r2
        return prediction

    q5 = expit(predict(level, logit(share)))
    error = np.hypot(level[:, 5], level[:, 1] * _logit_error(born, dead))
    return Indirect(q5, predict(timing, 1000 * share), q5 * (1 - q5) * error)


def _parity_ratios(parity: Floats) -> tuple[float, float]:
    return parity[0] / parity[1], parity[1] / parity[2]


def _logit_error(born: Floats, dead: Floats) -> Floats:
    return np.sqrt(1 / dead + 1 / (born - dead))
