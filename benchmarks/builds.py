"""Whole builds: the world, the example, and one country's rebuild."""

from collections import Counter
from pathlib import Path

import polars as pl
from threadpoolctl import threadpool_limits

from benchmarks.floors import floors
from benchmarks.measure import Cost, build, model_seconds, seconds_before_publishing
from models_py.paths import project_root
from models_py.warehouse.options import Options

COUNTRIES = 204
# A made-up survey result, to be edited between builds.
USERS_RATE = "location,year,measure,value,source\nKEN,2019,tfr,{},Benchmark survey\n"


def _row(name: str, cost: Cost, database: Path) -> dict[str, object]:
    return {"build": name, **cost._asdict(), "file_gb": database.stat().st_size / 1e9}


def world(folder: Path, mirror: str) -> list[pl.DataFrame]:
    """The default world build, and its stages against their floors."""
    database = folder / "world.duckdb"
    cost = build(database, "--dataset", "world", "--mirror", mirror)
    models = (project_root() / "dbt_project" / "models").glob("*/*/*")
    topics = {path.stem: path.parent.name for path in models if path.parts[-3] != "raw"}
    stages: Counter[str] = Counter()
    for model, seconds in model_seconds(database).items():
        stages[topics.get(model, "landing" if model.startswith("raw_") else model)] += seconds
    stages["publication"] = round(cost.seconds) - seconds_before_publishing(database)
    stages["start"] = cost.seconds - stages.total()
    options = Options.of({"dataset": "world"})
    with threadpool_limits(1):
        floor = floors(options.draws, options.forecast_draws)
    table = pl.DataFrame(
        {"stage": stage, "seconds": seconds, "floor": COUNTRIES * floor.get(stage, 0.0) or None}
        for stage, seconds in stages.most_common()
    )
    ratios = table.with_columns(ratio=pl.col("seconds") / pl.col("floor"))
    return [pl.DataFrame([_row("world", cost, database)]), ratios]


def example(folder: Path) -> list[pl.DataFrame]:
    database = folder / "example.duckdb"
    return [pl.DataFrame(_row(n, build(database), database) for n in ("example", "example again"))]


def rebuild(folder: Path, mirror: str) -> list[pl.DataFrame]:
    """One country of the world with a file of its own, before and after an edit to that file."""
    database, inputs = folder / "country.duckdb", folder / "country"
    inputs.mkdir(exist_ok=True)
    flags = ("--dataset", "world", "--mirror", mirror, "--locations", "KEN", "--inputs", inputs)
    rows = []
    for name, tfr in (("one country", 3.4), ("after an edit", 3.5)):
        (inputs / "rates.csv").write_text(USERS_RATE.format(tfr))
        rows.append(_row(name, build(database, *flags), database))
    return [pl.DataFrame(rows)]
