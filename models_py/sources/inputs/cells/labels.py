"""Sexes and other words from a fixed list."""

from collections.abc import Mapping, Sequence

from models_py.sources.inputs.cells.text import CellError, quote, slug

TOTAL_WORDS = frozenset(
    {"total", "totals", "tot", "all", "t", "todos", "todas", "ensemble", "tous"}
)
UNKNOWN_WORDS = frozenset(
    {"unknown", "unk", "not_stated", "ns", "n_s", "unstated", "not_known", "unspecified"}
    | {"not_specified", "not_reported", "inconnu", "non_declare", "desconocido", "ignorado"}
)

Choices = Mapping[str, Sequence[str]]
"""Each value with its other spellings, as slugs."""

# The digits are those of ISO 5218, which DHS, WHO and most censuses follow.
SEXES: Choices = {
    "female": (
        *("f", "2", "females", "woman", "women", "girl", "girls", "femme", "femmes", "feminin"),
        *("mujer", "mujeres", "femenino", "feminino", "mulheres"),
    ),
    "male": (
        *("m", "1", "males", "man", "men", "boy", "boys", "homme", "hommes", "masculin"),
        *("hombre", "hombres", "masculino", "homens"),
    ),
    "both": (*TOTAL_WORDS, "b", "both_sexes", "persons", "mf", "btsx", "ambos", "ambos_sexos"),
    "unknown": (*UNKNOWN_WORDS, "u", "9"),
}
YES_OR_NO: Choices = {"yes": ("y", "true", "1", "oui", "si"), "no": ("n", "false", "0", "non")}


def parse_choice(text: str, choices: Choices, name: str) -> str:
    """The value that `text` spells; `name` is the column's, for the message."""
    word = slug(text.removesuffix(".0"))
    for value, spellings in choices.items():
        if value in (word, word.replace("_", "")) or word in spellings:
            return value
    raise CellError(f"{quote(text)} is not a known {name}", f"Use one of: {', '.join(choices)}.")


def parse_sex_in_words(text: str) -> str:
    """A sex in a heading, where 1 and 2 would be ages or mere numbering."""
    if text.isdigit():
        raise CellError(f"{quote(text)} is not a sex", "Write female, male or both.")
    return parse_choice(text, SEXES, "sex")
