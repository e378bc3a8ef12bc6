"""The SQL that turns landed rows into one clean table a census, run on small cases."""

from pathlib import Path

import duckdb
import jinja2
import polars as pl
import pytest

PROJECT = Path(__file__).parents[2] / "dbt_project"
MODELS = PROJECT / "models/intermediate/population"
MACROS = (PROJECT / "macros/project.sql").read_text(encoding="utf-8")
POINT = {
    "series_id": 1,
    "location_code": "XAA",
    "time": 2000.5,
    "origin": "user",
    "source": "Census",
    "source_type": "census",
    "concept": "de_facto",
    "is_adjusted": False,
    "part": None,
    "rejection": None,
    "outlier_reason": None,
}


def rows(sex, groups, **series):
    """Points from (age_start, age_end, people); a start of None is an unknown age."""
    return [
        {
            **POINT,
            **series,
            "sex": sex,
            "age_start": start,
            "age_end": end,
            "population": people,
            "age_kind": "unknown" if start is None else "group",
        }
        for start, end, people in groups
    ]


def sexes(groups, **series):
    return rows("female", groups, **series) + rows("male", groups, **series)


def clean(points, territory_share=1.0):
    """The counts as {(sex, age_start): people}, and each point's role."""
    numbers = dict.fromkeys(["age_start", "age_end", "population"], pl.Float64)
    texts = dict.fromkeys(["part", "rejection", "outlier_reason"], pl.String)
    with duckdb.connect() as con:
        con.register(
            "int_census_points",
            pl.DataFrame(points, schema_overrides=numbers | texts).with_row_index("point_id"),
        )
        con.execute(
            f"""
            create table former_territories as
            select 'XAA' as location_code, 1950 as year_start, 2010 as year_end from range(2);
            create table int_hyperparameters as
            select 'population' as model, 'XAA' as location_code,
                'territory_share_2000' as parameter, {territory_share}::double as value
            """
        )
        for name in ("int_census_cells", "int_census_series", "int_population_counts"):
            template = jinja2.Template(MACROS + (MODELS / f"{name}.sql").read_text())
            con.execute(f"create table {name} as {template.render(ref=str, config=lambda **_: '')}")
        counts = con.sql("select sex, age_start, population from int_population_counts").fetchall()
        roles = con.sql("select role from int_census_cells order by point_id").fetchall()
    return {(sex, age): people for sex, age, people in counts}, [role for (role,) in roles]


TABLE = [(0, 15, 30), (15, 65, 60), (65, None, 10)]


def test_unknown_ages_and_sexes_are_shared_in_proportion():
    unknown = rows("female", [(None, None, 10)]) + rows("unknown", [(15, 65, 12), (None, None, 20)])
    counts, _ = clean(sexes(TABLE) + unknown)
    assert counts["female", 15] == pytest.approx(60 + 6 + 6 + 6)
    assert counts["male", 0] == pytest.approx(30 + 3)
    assert sum(counts.values()) == pytest.approx(242)


def test_subtotals_and_repeats_count_once():
    extra = rows("both", TABLE) + rows(
        "male", [(0, None, 100), (0, 65, 90), (0, 1, 2), (0, 15, 30)]
    )
    counts, roles = clean(sexes(TABLE) + extra)
    assert sum(counts.values()) == 200
    assert roles == ["known"] * 6 + ["subtotal"] * 6 + ["repeat"]


def test_a_table_with_a_gap_gives_way_to_its_total():
    gapped = [(0, 15, 30), (65, None, 10)]
    assert clean(sexes(gapped)) == ({}, ["incomplete"] * 4)
    assert clean(sexes(gapped) + rows("both", [(0, None, 200)]))[0] == {("both", 0): 200}
    assert clean(rows("female", TABLE))[0] == {}


def test_a_closed_last_group_is_read_as_open_and_sexes_share_their_groups():
    counts, _ = clean(
        rows("female", [(0, 5, 10), (5, 15, 20), (15, 65, 60), (65, 85, 10)]) + rows("male", TABLE)
    )
    assert counts == clean(sexes(TABLE))[0]


def test_the_users_and_de_facto_counts_come_first():
    doubled = [(start, end, 2 * people) for start, end, people in TABLE]
    de_jure = sexes(doubled, series_id=0, concept="de_jure")
    assert clean(de_jure + sexes(TABLE))[0]["male", 0] == 30
    assert clean(de_jure + sexes(TABLE, origin="public"))[0]["male", 0] == 60


def test_a_population_is_borrowed_only_without_a_census():
    borrowed = sexes([(0, None, 7)], series_id=2, source_type="borrowed", time=1990.5)
    assert sum(clean(borrowed)[0].values()) == 14
    assert clean(borrowed + sexes(TABLE))[0] == clean(sexes(TABLE))[0]


def test_changed_borders():
    east, west = sexes(TABLE, part="East"), sexes(TABLE, part="West")
    assert clean(east + west)[0]["male", 0] == 60
    assert clean(east)[0] == {}
    assert clean(sexes(TABLE), territory_share=0.75)[0]["male", 0] == 40
