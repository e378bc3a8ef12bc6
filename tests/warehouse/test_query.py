import csv
import io
import json

import pytest

from models_py.cli import main
from models_py.commands.query import named_queries


@pytest.fixture
def query(example_path, capsys):
    def run(*arguments):
        assert main(["query", *arguments, "--database", str(example_path)]) == 0
        return capsys.readouterr().out

    return run


@pytest.fixture
def records(query):
    return lambda *arguments: json.loads(query(*arguments, "--format", "json"))


def indicator(example, code, measure, year):
    return example.sql(
        "select mean, lower, upper from indicators"
        " where location_code = ? and measure = ? and year = ? and sex = 'both'",
        params=[code, measure, year],
    ).fetchall()[0]


@pytest.mark.parametrize("name", named_queries())
def test_every_named_query_fills_all_its_columns(records, name):
    rows = records(name)
    assert rows
    assert [key for key in rows[0] if all(row[key] is None for row in rows)] == []


def test_formats_agree_and_a_file_is_read(query, records, tmp_path):
    (tmp_path / "mine.sql").write_text("select 'a,b' as text, 1.5 as number, null as blank")
    sql = str(tmp_path / "mine.sql")
    assert records(sql) == [{"text": "a,b", "number": 1.5, "blank": None}]
    assert list(csv.reader(io.StringIO(query(sql, "--format", "csv"))))[1] == ["a,b", "1.5", ""]
    assert query(sql).splitlines()[2].split() == ["a,b", "1.5"]


@pytest.mark.parametrize(
    ("sql", "message"),
    [("from nowhere", "nowhere"), ("delete from runs", "read-only"), ("peak", "peak_population")],
)
def test_mistakes_get_a_message(example_path, capsys, sql, message):
    assert main(["query", sql, "--database", str(example_path)]) == 1
    assert message in capsys.readouterr().err


def test_a_group_s_total_from_draws_has_the_published_mean_and_interval(records, example):
    total = next(row for row in records("group_total") if row["measure"] == "births")
    expected = indicator(example, "GLOBAL", "births", 2021)
    assert [total["mean"], total["lower"], total["upper"]] == pytest.approx(expected, rel=1e-4)


def test_variables_reach_the_query(records, example):
    total = records("group_total", "--set", "locations=XAL, XKE,", "--set", "year=1990")[0]
    births = [indicator(example, code, "births", 1990)[0] for code in ("XAL", "XKE")]
    assert total["mean"] == pytest.approx(sum(births), rel=1e-4)


@pytest.mark.parametrize(
    ("setting", "status", "message"),
    [
        ("locations=XAL,XKX", 1, "the location XKX"),
        ("years=1990", 0, "no such variable"),
        ("measure=births", 0, "no such variable"),
    ],
)
def test_a_mistyped_variable_does_not_pass_unseen(example_path, capsys, setting, status, message):
    assert (
        main(["query", "group_total", "--set", setting, "--database", str(example_path)]) == status
    )
    assert message in capsys.readouterr().err


def test_the_fall_in_life_expectancy_is_the_difference_of_the_means(records, example):
    world = records("pandemic_life_expectancy")[0]
    fall = indicator(example, "GLOBAL", "e0", 2019)[0] - indicator(example, "GLOBAL", "e0", 2021)[0]
    assert world["lower"] < world["fall_in_years"] < world["upper"]
    assert world["fall_in_years"] == pytest.approx(fall, abs=0.01)


@pytest.mark.parametrize("kind", ["super-region", "region", "income group"])
def test_shares_of_births_sum_to_a_hundred(records, kind):
    shares = [row["percent_2100"] for row in records("birth_shares") if row["kind"] == kind]
    assert sum(shares) == pytest.approx(100, abs=0.3)
