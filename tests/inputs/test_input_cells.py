"""The parsers of ages, numbers, dates, sexes and places."""

from contextlib import suppress
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from models_py.sources.inputs.cells import dates
from models_py.sources.inputs.cells.ages import TOTAL, UNKNOWN, Age, age_label, parse_age
from models_py.sources.inputs.cells.labels import SEXES, parse_choice
from models_py.sources.inputs.cells.numbers import find_decimal_mark, parse_number
from models_py.sources.inputs.cells.places import Places
from models_py.sources.inputs.cells.text import CellError

DAYS = st.dates(date(1900, 1, 1), date(2099, 12, 31))
RANGES = ["{}-{}", "{} - {}", "{}\u2013{}", "{} to {}", "Y{}-{}", "{}-{} years", "Aged {} to {}"]
OPEN = ["{}+", "{} +", "{} and over", "{} years and over", "Y_GE{}", ">={}", "{} ans et plus"]
DATE_FORMS = ["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d.%m.%Y", "%d %B %Y", "%b %d, %Y", "%d-%b-%Y"]


def parse_sex(text):
    return parse_choice(text, SEXES, "sex")


@given(st.integers(0, 100), st.integers(1, 25), st.sampled_from(RANGES))
def test_a_range_of_ages_ends_after_its_last_year(start, width, form):
    assert parse_age(form.format(start, start + width)) == Age(start, start + width + 1)


@given(st.integers(1, 120), st.sampled_from(OPEN))
def test_an_open_age_has_no_end(start, form):
    assert parse_age(form.format(start)) == Age(start, None)


@given(st.integers(0, 100), st.integers(1, 20), st.sampled_from([1, 12, 365]))
def test_an_age_label_reads_back(start, width, per_year):
    age = Age(start / per_year, (start + width) / per_year)
    assert parse_age(age_label(*age))[:2] == pytest.approx(age[:2])


@pytest.mark.parametrize(
    ("text", "age"),
    [
        ("<1", Age(0, 1)),
        ("Under 1 year", Age(0, 1)),
        ("Y_LT1", Age(0, 1)),
        ("7.0", Age(7, 8)),
        ("01-04", Age(1, 5)),
        ("'5-9", Age(5, 10)),
        ("14 and under", Age(0, 15)),
        ("85+*", Age(85, None)),
        ("7-27 days", Age(7 / 365, 28 / 365)),
        ("All ages", TOTAL),
        ("TOTAL", TOTAL),
        ("Not stated", UNKNOWN),
        ("UNK", UNKNOWN),
        ("Age unknown", UNKNOWN),
    ],
)
def test_ages_as_people_write_them(text, age):
    assert parse_age(text) == age


@given(DAYS, st.sampled_from(["%d-%b", "%b-%y", "%m/%d/%Y", "%Y-%m-%d 00:00:00", "%d.%m.%Y"]))
def test_an_age_turned_into_a_date_is_never_read(day, form):
    with pytest.raises(CellError, match="Excel"):
        parse_age(day.strftime(form))


@pytest.mark.parametrize("text", ["19-15", "-5", "200", "2.5", "over 85", "young", "44118"])
def test_bad_ages_are_refused(text):
    with pytest.raises(CellError):
        parse_age(text)


@given(
    st.integers(-(10**11), 10**11),
    st.sampled_from([("", "."), (",", "."), (".", ","), (" ", ","), ("\u202f", ","), ("'", ".")]),
)
def test_a_number_with_decimals_is_read_in_any_locale(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert parse_number(text, find_decimal_mark([text], None, True)) == hundredths / 100


@given(st.lists(st.integers(0, 10**9), min_size=1, max_size=8), st.sampled_from(",."))
def test_grouped_counts_are_read_rightly_or_refused(counts, separator):
    texts = [f"{count:,}".replace(",", separator) for count in counts]
    for suggested in (".", ",", None):
        mark = find_decimal_mark(texts, suggested, True)
        with suppress(CellError):
            assert [parse_number(text, mark) for text in texts] == counts


@pytest.mark.parametrize(
    ("column", "suggested", "are_counts", "first"),
    [
        (["1,234", "2,345,678"], None, True, 1234),
        (["1,234", "0,5"], None, False, 1.234),
        (["1,234", "56,789", "12"], ".", True, 1234),
        (["1,234"], ",", False, 1.234),
        (["12,34,567"], ".", True, 1234567),
        (["1.5e3"], ".", True, 1500),
        (["120 p"], ".", True, 120),
    ],
)
def test_the_column_decides_the_decimal_mark(column, suggested, are_counts, first):
    assert parse_number(column[0], find_decimal_mark(column, suggested, are_counts)) == first


@given(DAYS, st.sampled_from(DATE_FORMS))
def test_common_spellings_of_a_date(day, form):
    assert dates.parse_date(day.strftime(form)) == day


@given(DAYS, st.sampled_from(["%d/%m/%Y", "%m/%d/%Y"]))
def test_a_date_with_slashes_is_read_only_if_it_has_one_reading(day, form):
    if day.day > 12 or day.day == day.month:
        assert dates.parse_date(day.strftime(form)) == day
    else:
        with pytest.raises(CellError, match="ambiguous"):
            dates.parse_date(day.strftime(form))


def test_another_date_of_the_column_settles_the_order():
    column = ["03/04/2010", "24/08/2019"]
    assert dates.parse_date(column[0], dates.find_day_first(column)) == date(2010, 4, 3)
    assert dates.find_day_first([*column, "08/24/2019"]) is None


@given(DAYS)
def test_a_decimal_year_reads_back_as_its_day(day):
    assert dates.parse_date(f"{dates.decimal_year(day):.8f}") == day


@pytest.mark.parametrize(
    ("text", "time"),
    [("2012", 2012.5), ("2012.0", 2012.5), ("2010-14", 2012.5), ("2012,25", 2012.25)],
)
def test_the_time_of_a_rate(text, time):
    assert dates.parse_time(text) == time


@given(st.text() | st.text("0123456789-+/.,<e ", max_size=12))
def test_any_text_gives_a_value_or_a_cell_error(text):
    for parse in (parse_age, parse_sex, dates.parse_date, dates.parse_time, dates.parse_year):
        with suppress(CellError):
            assert parse(text) is not None
    with suppress(CellError):
        assert abs(parse_number(text, None)) < float("inf")


def test_sexes():
    assert [parse_sex(text) for text in ("M", "1", "Males", "F", "2.0", "Both sexes", "UNK")] == [
        *["male"] * 3,
        *["female"] * 2,
        "both",
        "unknown",
    ]


def test_places_by_name_and_code():
    places = Places({"GE-1": "Georgia"})
    assert {places.parse(text) for text in ("KEN", "ke", " Kenya*", "404", "404.0")} == {"KEN"}
    assert [places.parse(text) for text in ("NA", "004", "COTE D\u2019IVOIRE")] == [
        "NAM",
        "AFG",
        "CIV",
    ]
    with pytest.raises(CellError, match="GE-1 or GEO"):
        places.parse("Georgia")
