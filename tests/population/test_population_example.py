"""The published population of the simulated world, against its known truth."""

import polars as pl


def against_truth(example, measure):
    return example.sql(
        f"""
        select location_code, year, mean, lower, upper, value
        from indicators
        join example_truth using (location_code, year, sex, measure)
        join locations using (location_code)
        where measure = '{measure}' and sex = 'both' and level >= 3
        """
    ).pl()


def test_totals_are_close_and_intervals_cover_them(example):
    totals = against_truth(example, "population")
    error = (totals["mean"] / totals["value"] - 1).abs()
    assert error.median() < 0.015
    assert error.quantile(0.95) < 0.06
    assert totals["value"].is_between(totals["lower"], totals["upper"]).mean() > 0.85


def test_the_wars_refugees_leave(example):
    war = against_truth(example, "net_migration").filter(
        pl.col("year").is_between(1991, 1994), location_code="XIS"
    )
    assert 0.6 < war["mean"].sum() / war["value"].sum() < 1.4


def test_heaped_censuses_are_smoothed_and_undercount_is_regressed(example):
    quality = example.sql("select * from census_quality").pl()
    assert set(quality.filter(pl.col("whipple") > 1.5)["smoothing"]) == {"feeney"}
    assert (quality.filter(undercount_basis="regression")["undercount_percent"] > 0).mean() > 0.8


def test_every_fit_converges_and_pass_two_moves_less_than_pass_one(example):
    assert example.sql("select bool_and(converged) from population_fits").fetchall() == [(True,)]
    [(first, second)] = example.sql(
        "select avg(abs(pass_one / interpolated - 1)), avg(abs(total_change)) "
        "from population_passes"
    ).fetchall()
    assert second < first / 2
