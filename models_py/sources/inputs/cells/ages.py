"""Age groups as people write them."""

import re
from typing import Literal, NamedTuple

from models_py.sources.inputs.cells.dates import MONTHS
from models_py.sources.inputs.cells.labels import TOTAL_WORDS, UNKNOWN_WORDS
from models_py.sources.inputs.cells.text import CellError, plain, quote, slug

OLDEST = 130
UNKNOWN_CODES = {"998", "999"}
UNITS = {r"days?|jours?|dias?": 365, r"months?|mois|mes(?:es)?": 12}
FILLER = re.compile(
    r"^y_?(?=[\dlg])|^(?:aged?s?|de)[ _]*|(?<![a-z])(?:years?|yrs?|y|ans?|anos?|old|of age)\b"
)
N = r"(\d{1,3})(?:[.,]0+)?"
SINGLE = re.compile(N)
RANGE = re.compile(rf"{N} ?(?:-+|to|a|_|bis|\.\.) ?{N}")
HALF_OPEN = re.compile(rf"\[{N}, ?{N}\)|{N} (?:to|-) ?(?:under|less than|<) ?{N}")
OPEN = re.compile(
    rf"(?:>=|\u2265|ge_?|\+) ?{N}"
    rf"|{N}[ _]?(?:\+|plus|(?:and|or|&|et|ou|y|e|o)?"
    r"[ _]?(?:over|older|above|more|up|plus|mas|mais))"
)
UNDER = re.compile(rf"(?:<|under|less than|below|lt|moins de?'?|menor(?:es)? de|menos de)[ _]?{N}")
UP_TO = re.compile(rf"(?:<=|\u2264) ?{N}|{N} (?:and|or) (?:under|less|younger|below)")
ABOVE = re.compile(rf"(?:>|over|above|more than) ?{N}")
NUMERIC_DATE = re.compile(r"\d{1,4}([-/.])\d{1,2}\1\d{1,4}(?:[ t].*)?|\d{1,2}/\d{1,4}|[1-5]\d{4}")


class Age(NamedTuple):
    """In years; the end is exclusive, and None when open. A total runs from 0 with no end."""

    age_start: float | None
    age_end: float | None
    age_kind: Literal["group", "total", "unknown"] = "group"


TOTAL = Age(0.0, None, "total")
UNKNOWN = Age(None, None, "unknown")


def parse_age(text: str) -> Age:
    """Read '7', '0 - 4', '85 and over', '<1', 'Y15-19', '0-6 days', 'total' or 'not stated'."""
    label = plain(text)
    words = slug(label).removeprefix("age_").removesuffix("_ages").removesuffix("_age")
    if words in TOTAL_WORDS:
        return TOTAL
    if words in UNKNOWN_WORDS or label in UNKNOWN_CODES:
        return UNKNOWN
    if looks_like_date(label):
        raise CellError(
            f"the age {quote(text)} is a date: Excel turns ages such as 5-9 and 10-14 into dates",
            "Format the column as text and type the ages again, or write them as '5 to 9'.",
        )
    label, per_year = _without_unit(label)
    bounds = _bounds(label)
    if bounds is None:
        remedy = "Write it like 7, 15-19, 85+, <1, total or unknown."
        raise CellError(f"{quote(text)} is not an age", remedy)
    start, end = bounds[0] / per_year, None if bounds[1] is None else bounds[1] / per_year
    if start > OLDEST or (end is not None and not start < end <= OLDEST + 1):
        remedy = f"Give ages from 0 to {OLDEST}, the younger one first."
        raise CellError(f"the age {quote(text)} is impossible", remedy)
    return TOTAL if (start, end) == (0, None) else Age(start, end)


def looks_like_date(label: str) -> bool:
    has_month = any(word in MONTHS for word in re.findall(r"[a-z]+", label))
    return bool(NUMERIC_DATE.fullmatch(label) or (has_month and re.search(r"\d", label)))


def _without_unit(label: str) -> tuple[str, int]:
    for pattern, per_year in UNITS.items():
        if unit := re.search(rf" ?(?:{pattern})$", label):
            return label[: unit.start()], per_year
    return " ".join(FILLER.sub("", label).split()), 1


def _bounds(label: str) -> tuple[int, int | None] | None:
    def numbers(pattern: re.Pattern[str]) -> list[int]:
        match = pattern.fullmatch(label)
        return [int(group) for group in match.groups() if group] if match else []

    if found := numbers(SINGLE) or numbers(RANGE):
        return found[0], found[-1] + 1
    if found := numbers(HALF_OPEN):
        return found[0], found[1]
    if found := numbers(OPEN):
        return found[0], None
    if found := numbers(UNDER):
        return 0, found[0]
    if found := numbers(UP_TO):
        return 0, found[0] + 1
    if found := numbers(ABOVE):
        raise CellError(
            f"the age {quote(label)} may or may not include {found[0]}",
            "Write the first age of the group with a plus sign, like 85+.",
        )
    return None


def age_label(start: float | None, end: float | None, kind: str = "group") -> str:
    """The spelling that `parse_age` reads back as the same age."""
    if kind != "group" or start is None:
        return kind
    for unit, per_year in (("", 1), (" months", 12), (" days", 365)):
        first, after = round(start * per_year, 6), round((end or 0) * per_year, 6)
        if first % 1 == 0 and after % 1 == 0:
            if end is None:
                return f"{first:g}+{unit}"
            return f"{first:g}{unit}" if after - first == 1 else f"{first:g}-{after - 1:g}{unit}"
    return f"[{start:g}, {end})"
