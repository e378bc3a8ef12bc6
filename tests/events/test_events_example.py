"""The example's epidemic, war, earthquake and pandemic, beside the simulated truth."""

import polars as pl
import pytest


def beside_truth(example, measure):
    return example.sql(f"""
        select location_code, year, mean, lower, upper, value as truth
        from indicators join example_truth using (location_code, year, sex, measure)
        where measure = '{measure}' and sex = 'both'
            and location_code in (select location_code from locations where level = 3)
    """).pl()


def test_hiv_deaths_are_near_the_truth_at_the_epidemics_height(example):
    height = beside_truth(example, "hiv_deaths").filter(pl.col("truth") > 40_000)
    assert height.height > 10
    assert (height["mean"] / height["truth"]).log().abs().median() < 0.3


def test_shocks_fall_in_their_own_years(example):
    shocks = beside_truth(example, "shock_deaths")
    struck = shocks.filter(pl.col("truth") > 0)
    assert struck.height >= 2
    assert struck["mean"].to_numpy() == pytest.approx(struck["truth"].to_numpy(), rel=0.35)
    assert shocks.filter(truth=0)["mean"].sum() == 0


def test_counted_excess_deaths_are_near_the_truth(example):
    counted = example.sql("select distinct location_code, year from period_deaths").pl()
    excess = beside_truth(example, "excess_deaths").join(counted, ["location_code", "year"])
    large = excess.filter(pl.col("truth") > 10_000)
    assert large.height >= 6
    assert large["mean"].to_numpy() == pytest.approx(large["truth"].to_numpy(), rel=0.3)


def test_a_pandemic_year_s_periods_come_from_one_series(example):
    units = example.sql("""
        select count(distinct period_unit) from period_deaths
        where status = 'used' group by location_code, year
    """).fetchall()
    assert set(units) == {(1,)}
