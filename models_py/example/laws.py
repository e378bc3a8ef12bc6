"""The laws that the simulated people live by: rates by year, sex and single age.

Mortality is a sum of competing hazards in the manner of Siler and of Heligman and Pollard, and
fertility a gamma curve. Both follow a country's transition, with slow random swings.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.special import expit

from models_py.example.countries import Country
from models_py.stats.arrays import Floats

START_YEAR = 1880
"""Early enough for the people of 1950, and their siblings, to have whole histories."""
FIRST_YEAR = 1950
LAST_YEAR = 2021
YEARS = np.arange(START_YEAR, LAST_YEAR + 1)
AGES = np.arange(111)
SEXES = ("female", "male")
PANDEMIC_WAVES = {2020: 1.0, 2021: 1.3}
NEONATAL_YEARS = 28 / 365


def bell(x: NDArray[np.int64] | Floats, centre: float, width: float) -> Floats:
    return np.exp(-0.5 * ((x - centre) / width) ** 2)


def swing(country: Country, purpose: str, size: float) -> Floats:
    """A smooth multiplier around 1 by year: three waves of 15 to 70 years."""
    rng = country.rng(purpose)
    periods, phases = rng.uniform(15, 70, 3), rng.uniform(0, 2 * np.pi, 3)
    waves = np.sin(2 * np.pi * YEARS[:, None] / periods + phases).sum(axis=1)
    return np.exp(size * (waves / np.sqrt(1.5) + rng.normal()))


def development(country: Country, lead: float = 0.0) -> Floats:
    """From 0 to 1 by year; `lead` looks that many years ahead."""
    return expit((YEARS + lead - country.transition_year) / 24)


def fertility(country: Country) -> Floats:
    """Births per woman-year, by year and age."""
    since = YEARS - country.transition_year
    early, late = country.rng("fertility levels").normal((6.6, 1.65), (0.35, 0.12))
    boom = 0.7 * bell(YEARS, 1960, 8) * (country.transition_year < FIRST_YEAR)
    total = (late + (early - late) * expit(-since / 10) + boom) * swing(country, "tfr", 0.025)
    mean = 29.3 - 2.6 * expit(since / 10) + 4.2 * expit((since - 62) / 10)
    spread = 8.0 - 2.5 * expit(since / 12)
    lived = np.maximum(AGES + 0.5 - 11, 1e-9)
    shape, scale = ((mean - 11) / spread) ** 2, spread**2 / (mean - 11)
    curve = lived ** (shape[:, None] - 1) * np.exp(-lived / scale[:, None])
    curve *= expit((45 - AGES) / 1.6) * (AGES >= 12) * (AGES < 55)
    return total[:, None] * curve / curve.sum(axis=1, keepdims=True)


def sex_ratio_at_birth(country: Country) -> Floats:
    return country.rng("srb").normal(1.05, 0.006) + country.raised_srb * bell(YEARS, 2005, 9)


def usual_hazard(country: Country) -> Floats:
    """The hazard summed over each year of age, without HIV or shocks, by year, sex and age."""
    progress = development(country) ** 1.6
    under_five = 0.36 * (0.0035 / 0.36) ** progress * swing(country, "child", 0.05)
    male_level = 5.5 * 0.1**progress * swing(country, "adult", 0.05)
    gap = 0.09 * progress + 0.035
    female = _hazard(under_five * (1 - gap), male_level * (0.85 - 0.38 * progress**0.7), 0.15)
    male = _hazard(under_five * (1 + gap), male_level, 1.0)
    return np.stack([female, male], axis=1)


def _hazard(under_five: Floats, level: Floats, accidents: float) -> Floats:
    infant = under_five * (0.57 + 0.28 * np.exp(-under_five / 0.11))
    toddlers = np.log((1 - infant) / (1 - under_five))[:, None] * [0.44, 0.26, 0.175, 0.125]
    age, level = AGES[5:] + 0.5, level[:, None]
    at_60, at_95 = 0.0095 * level**0.6, 0.31 * level**0.15
    ageing = at_60 * (at_95 / at_60) ** ((age - 60) / 35)
    later = (
        0.6 * toddlers[:, -1:] * np.exp(-0.28 * (age - 5))
        + 0.0005 * level**1.5 * (0.3 + 0.7 * expit((age - 17) / 2.5))
        + 0.0007 * accidents * level**0.7 * bell(np.log(age), np.log(23), 0.22)
        + ageing / (1 + 0.5 * ageing) * expit((age - 18) / 4)
    )
    return np.column_stack([-np.log1p(-infant), toddlers, later])


def infant_years_lived(infant_q: Floats) -> Floats:
    """The mean age at death of those who die in their first year."""
    return np.minimum(0.09 + 1.6 * infant_q, 0.33)


def neonatal_share(infant_q: Floats) -> Floats:
    """The share of infant deaths in the first 28 days."""
    return 0.36 + 0.36 * np.exp(-infant_q / 0.06)


def hiv_prevalence(country: Country, lag: float = 0.0) -> Floats:
    """The share of people aged 15-49 with HIV, `lag` years earlier."""
    time = YEARS - lag
    rise_and_fall = expit((time - 1992) / 2.2) * (1.08 - 0.36 * expit((time - 2005) / 3.5))
    return country.hiv_peak * rise_and_fall * (time >= 1978)


def art_coverage(country: Country) -> Floats:
    return 0.85 * expit((YEARS - 2011) / 2.6) * (YEARS >= 2002) * (country.hiv_peak > 0)


def hiv_hazard(country: Country) -> Floats:
    untreated = 1 - 0.95 * art_coverage(country)
    adults = np.stack([bell(np.log(AGES + 0.5), np.log(peak), 0.3) for peak in (35, 40)])
    adults /= np.average(adults[:, 15:50], axis=1, weights=0.965 ** AGES[15:50])[:, None]
    children = 0.06 * np.exp(-AGES / 1.3) + 0.004 * (AGES < 15)
    return untreated[:, None, None] * (
        0.06 * hiv_prevalence(country, lag=4)[:, None, None] * adults
        + hiv_prevalence(country)[:, None, None] * children
    )


def shock_hazard(country: Country) -> Floats:
    """War falls mostly on young men, an earthquake on all but most on children and the old."""
    fighters = np.outer([0.12, 1.0], bell(np.log(AGES + 0.5), np.log(27), 0.35))
    war = np.isin(YEARS, country.war_years)[:, None, None] * (0.001 + 0.016 * fighters)
    frail = 0.002 * (1 + np.exp(-AGES / 6) + expit((AGES - 65) / 8))
    return war + np.isin(YEARS, country.earthquake_year or [])[:, None, None] * frail


def pandemic_hazard(country: Country, usual: Floats) -> Floats:
    size = country.pandemic_excess * np.array(
        [PANDEMIC_WAVES.get(year, 0.0) for year in YEARS.tolist()]
    )
    return usual * size[:, None, None] * np.outer([0.9, 1.1], expit((AGES - 35) / 6))


def migration_rates(country: Country) -> Floats:
    """Net migrants for each resident by year, sex and age: workers with children, and refugees."""
    workers = 0.25 * np.exp(-AGES / 10) + bell(np.log(AGES + 0.5), np.log(26), 0.28) + 0.02
    steady = country.migration_rate * expit((YEARS - 1968) / 5) * swing(country, "migration", 0.2)
    refugees = np.zeros(len(YEARS))
    if country.war_years:
        refugees -= 0.02 * np.isin(YEARS, country.war_years)
        refugees += 0.012 * np.isin(YEARS, np.arange(1, 5) + max(country.war_years))
    by_age = np.outer([0.9, 1.1], workers / 0.33)
    return steady[:, None, None] * by_age + refugees[:, None, None]
