"""The example warehouse against the truth that it was simulated from."""

import pytest


def errors(example, measure):
    return example.sql(f"""
        select
            location_code,
            median(abs(mean / value - 1)) as error,
            avg((value between lower and upper)::int) as coverage
        from indicators
        inner join example_truth using (location_code, year, sex, measure)
        where measure = '{measure}'
        group by location_code
    """).pl()


@pytest.mark.parametrize(
    ("measure", "typical", "worst"),
    [
        ("tfr", 0.03, 0.1),
        ("births", 0.04, 0.15),
        ("mean_age_childbearing", 0.01, 0.03),
        ("srb", 0.01, 0.03),
    ],
)
def test_estimates_are_near_the_truth(example, measure, typical, worst):
    found = errors(example, measure)["error"]
    assert found.median() < typical
    assert found.max() < worst


def test_intervals_of_total_fertility_cover_the_truth(example):
    assert errors(example, "tfr")["coverage"].median() > 0.8


@pytest.mark.parametrize("name", ["Kessavu", "Dornava"])
def test_a_survey_that_reports_four_births_in_five_is_pulled_up(example, name):
    [(factor,)] = example.sql(f"""
        select median(adjusted_value / value) from observations
        where source = '{name} Household Survey 2008' and measure = 'asfr' and status = 'used'
    """).fetchall()
    assert 1.1 < factor < 1.35


def test_the_raised_sex_ratio_is_found(example):
    [(estimate, truth)] = example.sql("""
        select max(mean), max(value) from indicators
        inner join example_truth using (location_code, year, sex, measure)
        where location_code = 'XDO' and measure = 'srb'
    """).fetchall()
    assert truth > 1.1
    assert estimate == pytest.approx(truth, abs=0.02)
