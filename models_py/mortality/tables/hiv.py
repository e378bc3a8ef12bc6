"""Taking HIV out of the entry values, and putting it back by age.

The library has no HIV epidemic in it, so the relational model runs on HIV-free 5q0 and 45q15.
Groups are GBD's: 1A and 1B have large epidemics, and in 1A the all-cause level may be revised.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models_py.demography.ages import Floats, q_to_m
from models_py.mortality.tables.grid import ratio
from models_py.mortality.tables.relational import FROM_FIFTEEN, UNDER_FIFTEEN, Entry

MAX_HIV_SHARE = 0.9
# The lowest HIV-free 5q0, and female and male 45q15, that is believed in group 1A.
CHILD_FLOOR, ADULT_FLOOR = q_to_m(0.005, 1), q_to_m([[0.08], [0.13]], 1)


class Epidemic(NamedTuple):
    """The epidemic model's hazards (age, location, sex, any), and each location's group."""

    hazards: Floats
    groups: NDArray[np.str_]

    def in_group(self, *groups: str) -> NDArray[np.bool_]:
        return np.isin(self.groups, groups)[:, None, None]


def remove_hiv(entry: Entry, epidemic: Epidemic) -> Entry:
    """The targets of the relational model: the entry values, less HIV in group 1."""
    targets = []
    floors = (CHILD_FLOOR, ADULT_FLOOR)
    for total, hiv, floor in zip(entry, Entry.of(epidemic.hazards), floors, strict=True):
        lowest = np.maximum((1 - MAX_HIV_SHARE) * total, floor * epidemic.in_group("1A"))
        free = np.minimum(np.maximum(total - hiv, lowest), total)
        targets.append(np.where(epidemic.in_group("1A", "1B"), free, total).astype(total.dtype))
    return Entry(*targets)


def add_hiv(free: Floats, entry: Entry, target: Entry, epidemic: Epidemic) -> tuple[Floats, Floats]:
    """All-cause hazards, and HIV's part of them, from the table that matches `target`.

    The epidemic's age pattern is scaled, under 15 and from 15, to restore the entry values. From
    15 in group 1, HIV is the mean of that and the epidemic model's own level. The two differ only
    where a limit held in `remove_hiv`; group 1A's total then rises, and 1B's is kept.
    """
    modelled, removed = epidemic.hazards, Entry.of(epidemic.hazards)
    restored = modelled.copy()
    restored[UNDER_FIFTEEN] *= ratio(entry.child - target.child, removed.child)
    restored[FROM_FIFTEEN] *= ratio(entry.adult - target.adult, removed.adult)
    total = free + restored

    hiv = np.where(epidemic.in_group("1A", "1B"), restored, modelled)
    hiv[FROM_FIFTEEN] = (hiv[FROM_FIFTEEN] + modelled[FROM_FIFTEEN]) / 2
    revised = epidemic.groups == "1A"
    capped = np.minimum(hiv, MAX_HIV_SHARE * total)
    capped[FROM_FIFTEEN, revised] = hiv[FROM_FIFTEEN, revised]
    total[FROM_FIFTEEN, revised] = free[FROM_FIFTEEN, revised] + hiv[FROM_FIFTEEN, revised]
    return total, capped
