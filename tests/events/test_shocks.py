from pathlib import Path

import numpy as np
import polars as pl
import pytest

from models_py.mortality.events.shocks import shock_draws, shock_rates
from models_py.settings import Settings
from models_py.stats.draws import to_matrix

SEEDS = Path(__file__).parents[2] / "seeds" / "events"
PATTERNS = pl.read_csv(SEEDS / "shock_patterns.csv")
SETTINGS = Settings(first_year=1990, last_year=1995, draws=4000)
SIZES = {"A": 1e6, "A.1": 2.5e5, "A.2": 7.5e5, "B": 1e5}


def events(*rows):
    schema = {"location_code": str, "year": int, "pattern": str, "deaths": float}
    frame = pl.DataFrame(list(rows), schema, orient="row")
    return frame.with_columns(lower=pl.col("deaths") / 2, upper=pl.col("deaths") * 2)


@pytest.fixture
def split(invented):
    def run(*rows):
        population = invented.population(SIZES, SETTINGS.years)
        fit = shock_rates(events(*rows), PATTERNS, population, invented.locations(*SIZES), SETTINGS)
        return invented.deaths(fit.rates, population), fit.notes

    return run


def totals(deaths):
    return dict(deaths.group_by("location_code").agg(pl.col("deaths").sum()).iter_rows())


def test_every_cause_has_a_pattern_that_starts_at_birth():
    from_birth = set(PATTERNS.filter(age_start=0)["pattern"])
    assert set(pl.read_csv(SEEDS / "shock_causes.csv")["pattern"]) == from_birth


def test_a_place_s_shares_sum_to_one():
    places = pl.read_csv(SEEDS / "shock_places.csv")
    shares = places.group_by("source", "place", "territory", "year").agg(pl.col("share").sum())
    assert shares["share"].to_numpy() == pytest.approx(1)


def test_an_abridged_population_in_any_order_gives_the_same_rates(invented):
    single, age = invented.population(SIZES, SETTINGS.years), pl.col("age")
    start = pl.when(age < 5).then(age.clip(0, 1)).otherwise(age // 5 * 5)
    abridged = single.group_by("location_code", "year", "sex", start).agg(pl.sum("population"))
    war, places = events(("A", 1992, "battle", 900)), invented.locations(*SIZES)
    by_age, by_group = (
        shock_rates(war, PATTERNS, people, places, SETTINGS).rates["rate"].to_numpy()
        for people in (single, abridged.sample(fraction=1, shuffle=True, seed=0))
    )
    assert by_age.any()
    assert by_group == pytest.approx(by_age, rel=1e-12)


def test_deaths_are_conserved_and_battles_kill_young_men(split):
    deaths, notes = split(("B", 1992, "battle", 900), ("B", 1992, "disaster", 100))
    assert totals(deaths) == pytest.approx({"B": 1000})
    assert deaths.sort("rate").select("year", "sex", "age_start").row(-1)[:2] == (1992, "male")
    young_men = deaths.filter(pl.col("age_start").is_between(15, 39), sex="male")
    assert young_men["deaths"].sum() > 500
    assert notes.is_empty()


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({"A": 400}, {"A": 400, "A.1": 100, "A.2": 300}),
        ({"A.1": 400}, {"A": 400, "A.1": 400}),
        ({"A": 800, "A.1": 400}, {"A": 800, "A.1": 500, "A.2": 300}),
    ],
)
def test_provinces_and_country_count_each_death_once(split, given, expected):
    deaths, _ = split(*[(code, 1991, "disaster", toll) for code, toll in given.items()])
    assert totals(deaths) == pytest.approx(expected)


def test_an_implausible_toll_is_kept_and_noted(split):
    deaths, notes = split(("B", 1993, "famine", 50_000))
    assert totals(deaths) == pytest.approx({"B": 50_000})
    assert "50,000 in 1993" in notes["message"].item()


def test_no_events_give_empty_frames(split, invented):
    assert split()[0].is_empty()
    assert shock_draws(events(), invented.locations(*SIZES), SETTINGS).is_empty()


def test_draws_span_the_bounds_and_provinces_follow_their_country(invented):
    frame = shock_draws(events(("A", 1991, "battle", 500)), invented.locations(*SIZES), SETTINGS)
    country, *provinces = to_matrix(frame["draws"])
    lower, upper = np.quantile(country, [0.025, 0.975])
    assert frame["location_code"].to_list() == ["A", "A.1", "A.2"]
    assert country.mean() == pytest.approx(1)
    assert upper / lower == pytest.approx(4, rel=0.1)
    assert (provinces == country).all()


def test_draws_do_not_depend_on_the_order_of_rows(invented):
    rows = events(("B", 1991, "battle", 500), ("B", 1991, "famine", 70), ("B", 1994, "battle", 9))
    forwards, backwards = (
        shock_draws(frame, invented.locations("B"), SETTINGS) for frame in (rows, rows.reverse())
    )
    assert forwards.equals(backwards)
