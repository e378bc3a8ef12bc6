"""Making subnational units add up to their parents."""

from collections.abc import Mapping

import numpy as np
import polars as pl

from models_py.demography.hierarchy import families, rake
from models_py.notes import NoteLog
from models_py.settings import Settings
from models_py.stats.arrays import Floats


def reconcile(
    counts: Mapping[str, Floats], locations: pl.DataFrame, settings: Settings, notes: NoteLog
) -> dict[str, Floats]:
    """Rake children to their parent cell by cell from the top down, or sum them from the bottom.

    A parent without an estimate of its own is the sum in either case.
    """
    result = dict(counts)
    hierarchy = families(locations)
    for parent, children in reversed(hierarchy):
        is_summed = settings.subnational == "sum" or parent not in result
        if is_summed and all(child in result for child in children):
            result[parent] = np.sum([result[child] for child in children], axis=0)
    for parent, children in hierarchy:
        missing = [child for child in children if child not in result]
        if not missing:
            raked = rake(np.array([result[child] for child in children]), result[parent])
            result.update(zip(children, raked, strict=True))
        elif len(missing) < len(children):
            notes.add(
                f"Its units do not add up to it: there is no population for {', '.join(missing)}.",
                parent,
            )
    return result
