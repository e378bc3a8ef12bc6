"""Back-tested TFR forecasts beside those that the UN made at the time.

Usage: python benchmarks/wpp_forecasts.py WAREHOUSE REFERENCE

WAREHOUSE is a world build on which `lexis validate` has run with origins 2008 and 2012. REFERENCE
holds the folders wpp2008, wpp2012 and wpp2024, each with the tab-separated TFR tables of the UN's
R package of that name. Both forecasts are scored on the same countries and years, against the
warehouse's final estimates and again against WPP 2024.
"""

import argparse
import re
from pathlib import Path

import duckdb
import numpy as np
import polars as pl

KEYS = ["location_code", "year"]
REVISIONS = {2008: ("tfr.txt",), 2012: ("tfr.txt", "tfrprojMed.txt")}
ESTIMATES = "select location_code, year, mean as truth from indicators where measure = 'tfr'"
FORECASTS = "from fits.backtest_forecasts where measure = 'tfr' and year >= origin"
CODES = "select m49::bigint as country_code, location_code from seeds.hierarchy where level = 3"


def read_revision(paths: list[Path], codes: pl.DataFrame, years: np.ndarray) -> pl.DataFrame:
    """Yearly TFR. A five-year period runs from 1 July, and is interpolated from its middle."""
    series: dict[str, dict[float, float]] = {}
    for path in paths:
        table = pl.read_csv(path, separator="\t", infer_schema=False, encoding="utf8-lossy")
        table = table.cast({"country_code": pl.Int64}).join(codes, "country_code")
        for column in table.columns:
            if re.fullmatch(r"\d{4}(-\d{4})?", column):
                middle = float(np.mean([int(year) for year in column.split("-")]))
                values = table.select("location_code", pl.col(column).cast(float, strict=False))
                for code, value in values.drop_nulls().iter_rows():
                    series.setdefault(code, {})[middle] = value
    return pl.concat(
        pl.DataFrame(
            {"year": years, "un": np.interp(years, *zip(*sorted(points.items()), strict=True))}
        ).with_columns(location_code=pl.lit(code))
        for code, points in series.items()
    )


def report(label: str, rows: pl.DataFrame) -> None:
    figures = []
    for name, column in (("Lexis", "mean"), ("UN", "un")):
        error = (rows[column] - rows["truth"]).to_numpy()
        figures.append(f"{name} RMSE {np.mean(error**2) ** 0.5:.3f} MAE {np.abs(error).mean():.3f}")
    covered = rows.select(pl.col("truth").is_between("lower", "upper").mean()).item()
    countries = rows["location_code"].n_unique()
    print(f"{label}, {countries} countries: {'; '.join(figures)}; Lexis coverage {covered:.1%}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("warehouse", type=Path)
    parser.add_argument("reference", type=Path)
    arguments = parser.parse_args()
    with duckdb.connect(arguments.warehouse, read_only=True) as connection:
        estimates, forecasts, codes = (
            connection.sql(q).pl() for q in (ESTIMATES, FORECASTS, CODES)
        )
    years = estimates["year"].unique().sort().to_numpy()
    latest = read_revision([arguments.reference / "wpp2024" / "tfr.txt"], codes, years)
    truths = {"Lexis's estimates": estimates, "WPP 2024": latest.rename({"un": "truth"})}
    for origin, files in REVISIONS.items():
        paths = [arguments.reference / f"wpp{origin}" / file for file in files]
        both = forecasts.filter(origin=origin).join(read_revision(paths, codes, years), KEYS)
        if both.is_empty():
            parser.error(f"the warehouse has no back-test from {origin}: run lexis validate")
        for name, truth in truths.items():
            report(f"From {origin} against {name}", both.join(truth, KEYS))


if __name__ == "__main__":
    main()
