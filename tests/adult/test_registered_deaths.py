"""The SQL that chooses a series of deaths and puts it in standard age groups, on small cases."""

import random
from pathlib import Path

import duckdb
import jinja2
import polars as pl
import pytest

PROJECT = Path(__file__).parents[2] / "dbt_project"
MODELS = ("int_death_reports", "int_death_series", "int_registered_deaths")
ROW = {
    "location_code": "XAA",
    "year": 2010,
    "source": "A",
    "source_type": "registration",
    "series_id": "1",
    "exposure": None,
    "collected_year": 2010,
    "spans_years": False,
    "is_estimate": False,
    "is_provisional": False,
    "is_part": False,
    "population_code": "XAA",
    "file": "deaths.csv",
}
TYPES = dict.fromkeys(["age_start", "age_end", "deaths", "exposure"], pl.Float64)
GROUPS = [(0, 1, 10), (1, 15, 10), (15, 40, 20), (40, 60, 20), (60, None, 40)]


def rows(groups=GROUPS, sexes=("female", "male"), **changes):
    """Rows from (age_start, age_end, deaths); a start may also be "total" or "unknown"."""
    return [
        ROW
        | changes
        | {
            "sex": sex,
            "age_kind": start if isinstance(start, str) else "group",
            "age_start": None if isinstance(start, str) else start,
            "age_end": end,
            "deaths": deaths,
        }
        for sex in sexes
        for start, end, deaths in groups
    ]


def rendered(model):
    [path] = PROJECT.glob(f"models/*/*/{model}.sql")
    text = "".join(p.read_text(encoding="utf-8") for p in (PROJECT / "macros/project.sql", path))
    return jinja2.Template(text).render(ref=str, config=lambda **_: "")


def chosen(
    public=(), user=(), hmd=(), official="select 'none', 0, 'male', 0, 0, 0", outlier="none"
):
    with duckdb.connect() as con:
        for name, given in {"un": public, "user": user, "hmd": hmd}.items():
            frame = pl.DataFrame(given or rows(), schema_overrides=TYPES).head(len(given))
            con.register(f"stg_{name}_deaths", frame.with_row_index("file_row"))
        con.execute(f"""
            create table int_settings as
                select 1950 as first_year, 2021 as last_year, null::int as data_before;
            create table int_locations as select 'XAA' as location_code, true as is_estimated;
            create table int_references (location_code text, measure text, source text);
            create table int_outliers as
                select 'XAA' as location_code, 'deaths' as measure, '{outlier}' as source,
                    null::int as year_start, null::int as year_end, 'Wrong' as reason;
            create table int_official_population as
                from ({official}) as t(location_code, year, sex, age_start, age_end, population)
        """)
        for model in MODELS:
            con.execute(f"create table {model} as {rendered(model)}")
        return con.sql("from int_registered_deaths order by sex, age_start").pl()


def male(frame):
    return frame.filter(sex="male").select("age_start", "age_end", "deaths").rows()


def test_overlapping_groups_and_totals_count_once():
    overlaps = [(0, 15, 20), (40, None, 60), ("total", None, 100)]
    assert male(chosen(rows(GROUPS + overlaps) + rows(sexes=["both"]))) == GROUPS


def test_single_ages_are_summed_to_abridged_groups_open_at_95():
    singles = [(age, age + 1, 1) for age in range(110)] + [(110, None, 1)]
    found = male(chosen(hmd=rows(singles)))
    assert found[:3] == [(0, 1, 1), (1, 5, 4), (5, 10, 5)]
    assert found[-1] == (95, None, 16)


def test_the_parts_of_a_divided_country_are_added():
    parts = rows(is_part=True, population_code="E") + rows(is_part=True, population_code="W")
    assert chosen(hmd=parts)["deaths"].sum() == 400


def test_unknown_ages_and_sexes_are_shared_out():
    unknown_sex = rows([(15, 40, 8), ("unknown", None, 20)], sexes=["unknown"])
    found = chosen(user=rows([*GROUPS, ("unknown", None, 10)]) + unknown_sex)
    assert [deaths for *_, deaths in male(found)] == pytest.approx([12, 12, 28, 24, 48])


def test_the_fullest_edition_wins_unless_it_is_an_outlier_or_the_user_has_one():
    fuller = [(start, end, 1.2 * deaths) for start, end, deaths in GROUPS]
    public = rows() + rows(fuller, source="B")
    assert set(chosen(public)["source"]) == {"B"}
    assert set(chosen(public, outlier="B")["source"]) == {"A"}
    assert set(chosen(public, user=rows(source="Mine"))["source"]) == {"Mine"}


def test_a_public_series_with_ages_missing_is_not_used():
    assert chosen(rows([*GROUPS[:2], GROUPS[-1], ("total", None, 100)])).is_empty()


@pytest.mark.parametrize(("neighbour", "expected"), [(2, [(20, 25, 0)]), (200, [])])
def test_an_unlisted_group_is_empty_only_among_small_counts(neighbour, expected):
    found = male(chosen(user=rows([(15, 20, neighbour), (25, 30, neighbour)])))
    assert found == [(15, 20, neighbour), *expected, (25, 30, neighbour)]


def test_the_official_population_serves_only_groups_that_it_matches():
    official = (
        "select 'XAA', 2010, 'male', unnest([0, 1, 5, 15, 45]), unnest([1e0, 5, 15, 45, null]), 7"
    )
    found = chosen(rows(), official=official).filter(sex="male")
    assert found["exposure"].to_list() == [7, 14, None, None, None]


def test_the_order_of_rows_does_not_change_a_bit():
    rng = random.Random(1)
    singles = [(age, age + 1, rng.uniform(1, 1000)) for age in range(110)]
    given = rows([*singles, (110, None, 0.1), ("unknown", None, 33333.3)])
    given += rows([("unknown", None, 7.7)], sexes=["unknown"])
    expected = chosen(user=given).drop("file_row")
    for _ in range(4):
        assert chosen(user=rng.sample(given, len(given))).drop("file_row").equals(expected)


def test_the_users_copy_of_whos_populations_replaces_the_catalogues():
    ages = ", ".join(f"people as pop{column}" for column in range(2, 26))
    with duckdb.connect() as con:
        con.execute(f"""
            create table int_settings as select null::int as data_before;
            create table raw_who_countries as select '1' as country, 'Xa' as name;
            create table int_location_aliases as select 'xa' as alias, 'XAA' as location_code;
            create table raw_who_population as
                select '1' as country, '2010' as year, '1' as sex, null as admin1, null as sub_div,
                    2 as file_row, origin, file, {ages}
                from (values ('public', 'pop', '7'), ('user', 'mine', '9')) t(origin, file, people);
            create table stg_who_population as {rendered("stg_who_population")};
            create table stg_who_exposure as {rendered("stg_who_exposure")}
        """)
        found = con.sql(rendered("int_official_population")).pl().sort("age_start")
    assert found["population"].to_list() == [9] * 24
    assert found["age_end"].to_list() == [*found["age_start"][1:], None]
