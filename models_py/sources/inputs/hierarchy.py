"""The user's own locations: their parents and levels."""

from collections.abc import Callable
from typing import Any

import polars as pl

from models_py.demography.hierarchy import COUNTRY_LEVEL
from models_py.sources.inputs.cells.places import Places
from models_py.sources.inputs.cells.text import CellError, quote
from models_py.sources.places import aliases, hierarchy, location_key
from models_py.sources.problems import Problem

WORLD = "GLOBAL"

Row = dict[str, Any]


def place_in_hierarchy(rows: pl.DataFrame) -> tuple[pl.DataFrame, list[Problem]]:
    """Resolve parents to codes and fill in levels.

    A place with no parent, or directly under the world or a region, is a country unless its level
    says otherwise; a place under a country or lower is one level down from its parent.
    """
    known = {row["location_code"]: row for row in hierarchy().iter_rows(named=True)}
    declared = {row["location_code"]: row for row in rows.iter_rows(named=True)}
    problems = []

    def attempt(step: Callable[..., None], *arguments: Any) -> None:
        for row in declared.values():
            try:
                step(row, *arguments)
            except CellError as error:
                problems.append(Problem(row["file"], row["file_row"], error.cause, error.remedy))

    aggregates = {
        c: row["location_name"] for c, row in known.items() if row["level"] < COUNTRY_LEVEL
    }
    places = Places(aggregates | {code: row["location_name"] for code, row in declared.items()})
    attempt(_resolve_parent, known, places)
    attempt(_check_code, {location_key(code): code for code in reversed(declared)})
    if not problems:
        attempt(_resolve_level, known | declared, known)
    for code, row in declared.items():
        if (country := aliases().get(location_key(code), code)) != code:
            cause = f"the code {quote(code)} now means {row['location_name']}, not {country}"
            problems.append(Problem(row["file"], row["file_row"], cause, "", "warning"))
    return pl.DataFrame(list(declared.values()), schema=rows.schema), problems


def _resolve_parent(row: Row, known: dict[str, Row], places: Places) -> None:
    parent = row["parent_code"]
    if parent is None:
        row["parent_code"] = known.get(row["location_code"], {}).get("parent_code") or WORLD
    elif parent not in known:
        row["parent_code"] = places.parse(parent)
    if row["model_group"] is None:
        row["model_group"] = known.get(row["location_code"], {}).get("model_group")


def _check_code(row: Row, first_with_key: dict[str, str]) -> None:
    code = row["location_code"]
    if first_with_key[location_key(code)] != code or not location_key(code) or code == WORLD:
        cause = f"the code {quote(code)} is empty or taken, once case and punctuation are removed"
        raise CellError(cause, "Give the place a code of its own, such as KEN-01.")


def _resolve_level(row: Row, everyone: dict[str, Row], known: dict[str, Row]) -> None:
    code = row["location_code"]
    level = _level(row, everyone)
    parent_level = _level(everyone[row["parent_code"]], everyone)
    if level % 1 or not parent_level < level <= max(parent_level + 1, COUNTRY_LEVEL):
        cause = f"level {level:g} does not fit under a parent of level {parent_level:g}"
        raise CellError(cause, "Use 1 and 2 for regions, 3 for countries, or leave it blank.")
    if code in known and level != known[code]["level"]:
        cause = f"the code {code} is that of {known[code]['location_name']}"
        raise CellError(cause, "Give the place a code of its own, such as KEN-01.")
    row["level"] = level


def _level(row: Row, everyone: dict[str, Row], path: tuple[str, ...] = ()) -> float:
    code = row["location_code"]
    if code in path:
        raise CellError(f"{quote(code)} is its own ancestor", "Correct its parent.")
    if code == WORLD:
        return 0
    below_parent = _level(everyone[row["parent_code"]], everyone, (*path, code)) + 1
    return row["level"] or max(below_parent, COUNTRY_LEVEL)
