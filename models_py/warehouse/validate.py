"""`lexis validate`: hold-outs on a warehouse's own data, and forecasts rebuilt from the past."""

import shutil
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import duckdb
import polars as pl

from models_py.forecast.backtest import score
from models_py.schemas.base import Scores
from models_py.warehouse.build import check_before_fitting, log_file, run_graph
from models_py.warehouse.graph import WORKING_FILE
from models_py.warehouse.options import Options
from models_py.warehouse.progress import Progress
from models_py.warehouse.publish import publish, staging_folder

WITHOUT_TESTS = ["--indirect-selection", "empty"]
HOLD_OUTS = ["--vars", "{validate: true}", "--select", "int_settings tag:validation validation"]
BACKTEST = ["--select", "+int_forecast_backtest"]
TRUTH = """
    select location_code, year, 'tfr' as measure, null as age_start, mean as value
    from indicators where measure = 'tfr'
    union all
    select location_code, year, 'asfr', age_start::bigint, mean from fertility_rates
"""


def validate(options: Options, database: Path, origins: Sequence[int]) -> None:
    """Fill the warehouse's table `validation`. `options` are those it was built with."""
    database = database.resolve()
    progress = Progress()
    try:
        with staging_folder(database) as folder:
            check_before_fitting(options)
            progress.show("hold-outs")
            shutil.copyfile(database, folder / WORKING_FILE)
            flags = [*HOLD_OUTS, *WITHOUT_TESTS]
            working = run_graph(options, folder, progress, log_file(database), flags)
            forecasts = [
                _forecast_from(origin, options, folder / str(origin), progress, log_file(database))
                for origin in origins
            ]
            if forecasts:
                _add_backtest(working, pl.concat(forecasts))
            publish(working, database)
    finally:
        progress.close()


def _forecast_from(
    origin: int, options: Options, folder: Path, progress: Progress, log: Path
) -> pl.DataFrame:
    """The fertility forecast of a build that knows no source from the origin year on."""
    progress.show(f"rebuilding with data before {origin}")
    folder.mkdir()
    earlier = replace(options, data_before=origin, last_year=origin - 1, keep_draws=False)
    flags = ["--vars", f"{{data_before: {origin}}}", *BACKTEST, *WITHOUT_TESTS]
    working = run_graph(earlier, folder, progress, log, flags)
    with duckdb.connect(working, read_only=True) as connection:
        forecast = connection.table("intermediate.int_forecast_backtest").pl()
    shutil.rmtree(folder)
    return forecast.with_columns(origin=pl.lit(origin, dtype=pl.Int64))


def _add_backtest(working: Path, forecasts: pl.DataFrame) -> None:
    with duckdb.connect(working) as connection:
        scores = Scores.validate(score(forecasts, connection.sql(TRUTH).pl()))
        connection.register("scores", scores.to_arrow())
        connection.register("rebuilt", forecasts.to_arrow())
        connection.execute("insert into validation by name from scores")
        connection.execute("create or replace table fits.backtest_forecasts as from rebuilt")
