"""Kannisto's old-age curve, logit m(x) = a + b x (Thatcher, Kannisto and Vaupel 1998)."""

import numpy as np
from scipy.special import expit, logit

from models_py.demography.ages import Ages, along_age
from models_py.stats.arrays import Floats


def kannisto(ages: Ages, mx: Floats, new_ages: Ages) -> Floats:
    """Death rates at `new_ages`, from the curve fitted to `mx` by least squares on the logit scale.

    Age is the first axis of `mx`; each table along the further axes gets its own curve.
    """
    if len(ages) < 2 or not np.all((mx > 0) & (mx < 1)):
        raise ValueError("a Kannisto curve needs two or more death rates, each between 0 and 1")
    centre = np.mean(ages)
    offset, level = along_age(ages - centre, mx), logit(mx)
    slope = (offset * level).sum(axis=0) / (offset**2).sum(axis=0)
    rates: Floats = expit(level.mean(axis=0) + slope * along_age(new_ages - centre, mx))
    return rates
