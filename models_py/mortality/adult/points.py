"""All data on adult mortality as one table of hazards from 15 to 60, without shocks."""

import polars as pl

from models_py.mortality.adult.age_pattern import WIDTH
from models_py.mortality.adult.counted_points import counted_points
from models_py.mortality.adult.reported_points import reported_points
from models_py.mortality.adult.surfaces import Periods, working_age_rates
from models_py.schemas.adult import AdultPoints
from models_py.schemas.base import empty
from models_py.settings import Settings
from models_py.stats.stgpr import Panel

# Above this share of a point, the error of the shock's own estimate swamps what is left.
_LARGEST_SHOCK_SHARE = 0.3
_LARGEST_PANDEMIC_SHARE = 0.25


def adult_points(
    *,
    deaths: pl.DataFrame,
    reports: pl.DataFrame,
    completeness: pl.DataFrame,
    population: pl.DataFrame,
    child_mortality: pl.DataFrame,
    hiv_rates: pl.DataFrame,
    shock_rates: pl.DataFrame,
    mothers: pl.DataFrame,
    outliers: pl.DataFrame,
    locations: pl.DataFrame,
    settings: Settings,
) -> pl.DataFrame:
    """Give every point its hazard, variance and status, as `AdultPoints` describes them.

    Only five-year sums of `population` are used, so its `age` may be the start of a group.
    """
    panel = Panel.from_locations(locations, settings.years)
    hiv, shocks = working_age_rates(hiv_rates, panel), working_age_rates(shock_rates, panel)
    blank = empty(AdultPoints)
    points = pl.concat(
        [
            blank,
            counted_points(deaths, completeness, population, child_mortality),
            reported_points(reports, hiv, shocks, mothers, locations, panel),
        ],
        how="diagonal_relaxed",
    )
    time, years = points["time"].to_numpy(), points["period_years"].to_numpy()
    periods = Periods.of(points, time - years / 2, time + years / 2, panel)
    shock = pl.Series(periods.mean(WIDTH * shocks.sum(axis=-1)))
    is_pandemic = pl.Series(panel.years).is_in(settings.pandemic_years).to_numpy()
    is_swamped = shock > _LARGEST_SHOCK_SHARE * pl.col("hazard")
    rejection = pl.coalesce(
        "reason",
        pl.when(~pl.col("time").is_between(settings.first_year, settings.last_year + 1, "left"))
        .then(pl.lit("The year is outside those estimated"))
        .when(pl.Series(periods.weights @ is_pandemic) > _LARGEST_PANDEMIC_SHARE)
        .then(pl.lit("The pandemic's deaths are estimated apart, as excess deaths"))
        .when(is_swamped)
        .then(pl.lit(f"War or disaster is over {_LARGEST_SHOCK_SHARE:.0%} of the mortality")),
    )
    return (
        points.with_columns(
            rejection=rejection,
            outlier=_outlier_reasons(outliers),
            hazard=pl.when(~is_swamped).then(pl.col("hazard") - shock),
        )
        .with_columns(
            status=pl.when(pl.col("rejection").is_not_null())
            .then(pl.lit("rejected"))
            .when(pl.col("outlier").is_not_null())
            .then(pl.lit("outlier"))
            .otherwise(pl.lit("used")),
            reason=pl.coalesce("rejection", "outlier"),
        )
        .select(blank.columns)
        .cast(blank.schema)
        .sort("location_code", "sex", "time", "source_type", "source", "report_id")
    )


def _outlier_reasons(outliers: pl.DataFrame) -> pl.Expr:
    """Give the reason of the first outlier row that covers a point; a null in a row means any."""
    reasons = [pl.lit(None, dtype=pl.String)]
    rows = outliers.filter(pl.col("measure").fill_null("45q15").is_in(["45q15", "35q15"]))
    year = pl.col("time").floor()
    for row in rows.sort("reason").iter_rows(named=True):
        tests = {
            "location_code": pl.col("location_code").eq,
            "source": pl.col("source").eq,
            "year_start": year.ge,
            "year_end": year.le,
        }
        matches = [test(pl.lit(row[name])) for name, test in tests.items() if row[name] is not None]
        reasons.append(pl.when(pl.lit(True), *matches).then(pl.lit(row["reason"])))
    return pl.coalesce(reasons)
