"""The SQL from publishers' and users' rows to observations, on small cases."""

from pathlib import Path

import duckdb
import jinja2
import polars as pl
import pytest

from models_py.sources.publishers import FORMATS

PROJECT = Path(__file__).parents[2] / "dbt_project"
MODELS = [
    *sorted((PROJECT / "models/staging/fertility").glob("*.sql")),
    *(
        PROJECT / f"models/intermediate/fertility/int_{name}.sql"
        for name in (
            "birth_areas",
            "fertility_landed",
            "fertility_points",
            "fertility_observations",
        )
    ),
]
MACROS = "".join(
    (PROJECT / f"macros/{name}.sql").read_text(encoding="utf-8")
    for name in ("project", "fertility_sources")
)
COMMON = (
    "location_code text default 'XAA', source text default 'Mine', "
    "source_type text default 'registration', collected_year int, file text, file_row int"
)
AGES = "sex text default 'both', age_start double, age_end double"
TABLES = f"""
    create table int_settings as
        select 'world' as dataset, 1950 as first_year, 2021 as last_year, null::int as data_before;
    create table int_locations as select 'XAA' as location_code, true as is_estimated, 3 as level,
        'R' as region_code, 'S' as super_region_code;
    create table int_location_aliases as select 'xaa' as alias, 'XAA' as location_code;
    create table former_states as
        select 'OLD' as state_code, 'Old state' as state_name, 'XAA' as location_code;
    create table stg_user_locations (location_code text);
    create table int_references (location_code text, measure text, source text);
    create table int_outliers (location_code text, measure text, source text, year_start int,
        year_end int, reason text);
    create table stg_user_births ({COMMON}, {AGES}, year int default 2000,
        age_kind text default 'group', births double);
    create table stg_user_rates ({COMMON}, {AGES}, time double, measure text, value double,
        standard_error double);
    create table int_survey_rates as from stg_user_rates;
    create table stg_user_summary_histories ({COMMON}, time double, age_start double,
        age_end double, women double, children_born double, children_dead double);
    create table stg_user_completeness ({COMMON}, year int, measure text, completeness double);
"""


def clean(setup="select 1", **rows):
    """Run the models over these rows, named by publisher's format or by table."""
    with duckdb.connect() as con:
        con.execute(TABLES + setup)
        for name, layout in FORMATS.items():
            columns = ", ".join(f'"{column}" text' for column in layout.columns.split())
            con.execute(
                f"create table raw_{name} "
                f"({columns}, origin text default 'public', file text, file_row int)"
            )
        for name, given in rows.items():
            frame = pl.DataFrame(given).with_row_index("file_row").with_columns(file=pl.lit(name))
            con.register("given", frame)
            con.execute(f"insert into {'raw_' * (name in FORMATS)}{name} by name from given")
        for path in MODELS:
            template = jinja2.Template(MACROS + path.read_text(encoding="utf-8"))
            con.execute(f"create table {path.stem} as {template.render(ref=str, config=no_text)}")
        points = con.sql("from int_fertility_points order by file, file_row, sex").pl()
        return points, con.sql("from int_fertility_observations order by time, age_start").pl()


def no_text(**_):
    return ""


def hfd(year=2000):
    ages = ["12-", *map(str, range(13, 55)), "55+"]
    return [{"code": "XAA", "year": year, "age": age, "asfr": 0.05} for age in ages]


def eurostat(year=2000, **more):
    ages = {f"Y{age}-{age + 4}": "0.06 p" for age in range(15, 50, 5)}
    cells = {**ages, "Y15": "0.01", "TOTAL": "2.1 ", "Y_GE50": ": "}
    return [
        {"geo": "XAA", "agedef": "COMPLET", "year": year, "age": age, "value": value, **more}
        for age, value in cells.items()
    ]


def statuses(points):
    return set(points.select("file", "status").rows())


def test_single_ages_make_five_year_groups_and_the_outer_ages_fold_in():
    points, found = clean(hfd_rates=hfd())
    assert found["age_start"].to_list() == list(range(10, 55, 5))
    assert found["value"].to_list() == pytest.approx([0.03, *[0.05] * 7, 0.06])
    assert statuses(points) == {("hfd_rates", "used")}


def test_a_registration_year_counts_once_and_five_year_groups_beat_their_parts():
    points, found = clean(hfd_rates=hfd(), eurostat_fertility=eurostat() + eurostat(2001))
    assert found.group_by("time", "source").len().sort("time").rows() == [
        (2000.5, "Human Fertility Database", 9),
        (2001.5, "Eurostat", 7),
    ]
    assert points.filter(year=2001)["status"].to_list() == ["used"] * 7 + ["duplicate"] * 2
    assert "Human Fertility Database" in points["reason"][0]


def test_the_users_download_and_own_total_come_before_public_files():
    _, found = clean(
        hfd_rates=hfd() + hfd(2001),
        eurostat_fertility=eurostat(origin="user"),
        stg_user_births=[{"year": 2001, "age_kind": "total", "age_start": 0, "births": 900}],
    )
    assert set(found.select("time", "source").rows()) == {(2000.5, "Eurostat"), (2001.5, "Mine")}


def test_sexes_are_added_and_unknown_ages_shared():
    cells = [(15, 25, "group", 100), (25, None, "group", 300), (None, None, "unknown", 40)]
    births = [
        {"sex": sex, "age_start": start, "age_end": end, "age_kind": kind, "births": count}
        for sex in ("female", "male")
        for start, end, kind, count in cells
    ]
    points, found = clean(stg_user_births=births)
    assert found.select("age_start", "age_end").rows() == [(15, 25), (25, 55)]
    assert found["value"].to_list() == pytest.approx([220, 660])
    assert points["feeds_srb"].all()


def test_births_of_one_sex_are_rejected():
    points, found = clean(stg_user_births=[{"sex": "female", "age_kind": "total", "births": 5}])
    assert found.is_empty()
    assert points.select("status", "reason").rows() == [
        ("rejected", "Births of the other sex are not given.")
    ]


def test_a_survey_in_both_un_files_counts_once_and_estimates_are_rejected():
    schedule = {"iso_code": "XAA", "year": 1995, "period": "1994-1996", "tfr": 3.5}
    schedule |= {f"asfr_{age}": 100 for age in range(15, 50, 5)}
    levels = [
        {"country_code": "XAA", "year": year, "tfr": tfr, "method": "Direct", "source": source}
        for year, tfr, source in [
            (1995.2, 3.52, "DHS"),
            (1995.2, 3.9, "MICS"),
            (1990, 4, "Estimate"),
        ]
    ]
    points, found = clean(
        wfd_rates=[schedule | {"source_type": "Survey", "source": "DHS"}], wfd_tfr=levels
    )
    assert points.filter(file="wfd_tfr")["status"].to_list() == ["duplicate", "used", "rejected"]
    kept = found.filter(source_type="birth_history")
    assert set(kept.select("time", "value").rows()) == {(1995.5, 0.1)}


def test_yearbook_rates_counts_and_verdicts():
    lines = [("Total3", "500", "50"), ("0 - 14", "-", "..")]
    lines += [(f"{age} - {age + 4}", "100", "20.5") for age in range(15, 40, 5)]
    table = {"country": "Xaa", "year": 2005, "year_label": "2005* (+U)8"}
    _, found = clean(
        yearbook_births=[
            table | {"age": age, "births": births, "rate": rate} for age, births, rate in lines
        ],
        undata_births=[
            {"country_or_area": "Xaa", "year": year, "area": "Total", "month": month, "value": 7}
            for year, month in [(2007, "Total"), (2007, "May"), (2020, "Total")]
        ],
    )
    assert found["value"].to_list() == pytest.approx([0, *[0.0205] * 5, 7, 7])
    assert found["is_declared_complete"].to_list() == [False] * 7 + [None]


def test_former_states_are_kept_and_unknown_places_rejected():
    points, found = clean(
        who_countries=[{"country": 1, "name": "Old state"}, {"country": 2, "name": "Atlantis"}],
        who_population=[
            {"country": country, "year": 1960, "sex": sex, "lb": 50}
            for country in (1, 2)
            for sex in (1, 2)
        ],
    )
    assert found.select("location_code", "value").rows() == [("OLD", 100)]
    assert points["reason"][-1] == "Atlantis is not a place of this warehouse."


def test_overrides_and_data_before_remove_points():
    setup = """
        update int_settings set data_before = 2002;
        insert into int_outliers values ('XAA', 'asfr', null, 2001, 2001, 'Misprinted.')
    """
    points, found = clean(setup, hfd_rates=hfd() + hfd(2001) + hfd(2002))
    assert set(found["time"]) == {2000.5}
    assert set(points.select("year", "status").rows()) == {
        (2000, "used"),
        (2001, "outlier"),
        (2002, "rejected"),
    }


def test_given_completeness_is_interpolated_between_its_years():
    _, found = clean(
        stg_user_births=[{"year": y, "age_kind": "total", "births": 9} for y in (1990, 2001, 2010)],
        stg_user_completeness=[
            {"year": year, "measure": "births", "completeness": share}
            for year, share in [(2000, 0.5), (2004, 0.9)]
        ],
    )
    assert found["completeness"].to_list() == pytest.approx([0.5, 0.6, 0.9])
