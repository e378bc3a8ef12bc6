"""Which column of a survey file holds each field."""

import re
from collections.abc import Collection, Mapping

FIELDS = {
    "woman_id": "identifies the respondent; needed only if each row is a birth",
    "cluster": "primary sampling unit; without it each woman is her own",
    "stratum": "sampling stratum",
    "weight": "sample weight, on any scale",
    "all_women_factor": "in ever-married samples, all women per 100 ever-married women",
    "interview_date": "century-month code (January 1900 is 1), like every date here",
    "woman_birth_date": "the respondent's date of birth",
    "child_birth_date": "the child's date of birth",
    "child_sex": "1 or male, 2 or female",
    "child_alive": "1 or yes; 0, 2 or no",
    "child_death_months": "age at death in completed months",
    "child_death_days": "age at death as DHS codes it: 100 plus the days, in the first month",
    "child_death_group": "age at death in the eight groups of the World Fertility Survey",
    "sibling_sex": "1 or male, 2 or female",
    "sibling_alive": "1 or alive; 0, 2 or dead",
    "sibling_birth_date": "the sibling's date of birth",
    "sibling_death_date": "the sibling's date of death",
}

# Each field's possible columns, best first. {n} and {nn} number a woman's births or siblings.
Layout = Mapping[str, tuple[str, ...]]
DHS: Layout = {
    "woman_id": ("caseid",),
    "cluster": ("v021", "v001"),
    "stratum": ("v022", "v023", "v024"),
    "weight": ("v005",),
    "all_women_factor": ("awfactt",),
    "interview_date": ("v008",),
    "woman_birth_date": ("v011",),
    "child_birth_date": ("b3_{nn}", "b3"),
    "child_sex": ("b4_{nn}", "b4"),
    "child_alive": ("b5_{nn}", "b5"),
    "child_death_days": ("b6_{nn}", "b6"),
    "child_death_months": ("b7_{nn}", "b7"),
    "sibling_sex": ("mm1_{nn}",),
    "sibling_alive": ("mm2_{nn}",),
    "sibling_birth_date": ("mm4_{nn}",),
    "sibling_death_date": ("mm8_{nn}",),
}
WFS: Layout = {
    "cluster": ("v004",),
    "stratum": ("v003",),
    "weight": ("v006",),
    "interview_date": ("v007",),
    "woman_birth_date": ("v008",),
    "child_birth_date": ("b{nn}2",),
    "child_sex": ("b{nn}3",),
    "child_death_group": ("b{nn}5",),
}
DHS_COUNTRY = "v000"
# The slot of a column that is not numbered.
UNNUMBERED = 0

# For each field found, its column in each slot.
Columns = dict[str, dict[int, str]]


def standard_name(name: str) -> str:
    """DHS's SPSS files write b3$01 or b3.01 for b3_01."""
    return re.sub(r"[$.](?=\d+$)", "_", name.lower())


def matching(template: str, names: Collection[str]) -> dict[int, str]:
    """The names that fit a template, by slot."""
    pattern = re.escape(standard_name(template))
    regex = re.compile(pattern.replace(r"\{nn\}", r"(\d\d)").replace(r"\{n\}", r"(\d+)"))
    found = ((regex.fullmatch(standard_name(name)), name) for name in names)
    return {int(m[1]) if m.groups() else UNNUMBERED: name for m, name in found if m}


def choose_columns(names: Collection[str], column_map: Mapping[str, str]) -> Columns:
    """The columns of the standard layout that the file has, overridden by the user's map."""
    standard = next(
        (
            layout
            for layout in (DHS, WFS)
            if any(matching(template, names) for template in layout["child_birth_date"])
        ),
        DHS if DHS_COUNTRY in names or not column_map else {},
    )
    layout = {**standard, **{field: (column,) for field, column in column_map.items()}}
    columns = {
        field: next(filter(None, (matching(template, names) for template in templates)), None)
        for field, templates in layout.items()
    }
    return {field: slots for field, slots in columns.items() if slots}
