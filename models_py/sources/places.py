"""Places by name or code, as the seeds and `int_location_aliases` know them."""

import unicodedata
from functools import cache

import polars as pl

from models_py.paths import project_root


def location_key(text: str) -> str:
    """A name or code without case, accents, punctuation or leading zeros.

    The dbt macro of the same name is the same rule.
    """
    letters = unicodedata.normalize("NFD", text).lower()
    return "".join(letter for letter in letters if letter.isalnum()).lstrip("0")


def _seed(name: str) -> pl.DataFrame:
    return pl.read_csv(project_root() / "seeds" / "locations" / f"{name}.csv", infer_schema=False)


@cache
def hierarchy() -> pl.DataFrame:
    """The world, its super-regions, regions and countries."""
    return _seed("hierarchy").with_columns(pl.col("level").cast(pl.Int64))


@cache
def aliases() -> dict[str, str]:
    """The code of the country that each `location_key` stands for."""
    countries = hierarchy().filter(pl.col("iso2").is_not_null())
    pairs = [
        *_seed("location_names").select("name", "location_code").iter_rows(),
        *(
            pair
            for column in ("location_code", "location_name", "iso2", "m49")
            for pair in zip(countries[column], countries["location_code"], strict=True)
        ),
    ]
    return {location_key(alias): code for alias, code in pairs}
