"""How time and memory grow with the number of locations and of landed rows."""

import sys
from collections.abc import Sequence
from pathlib import Path

import duckdb
import polars as pl

from benchmarks.measure import build, measure
from models_py.example import write_example
from models_py.sources.landing import land, world_files

DRAWS = 20
COPIES = (1, 10)


def locations(folder: Path, counts: Sequence[int]) -> list[pl.DataFrame]:
    """Simulated worlds of these many countries, each built from its files alone."""
    rows = []
    for count in counts:
        inputs, database = folder / f"inputs-{count}", folder / f"scale-{count}" / "lexis.duckdb"
        database.parent.mkdir(exist_ok=True)
        if not inputs.exists():
            write_example(inputs, countries=count)
        cost = build(database, "--dataset", "none", "--inputs", inputs, "--draws", DRAWS)
        each = cost.cpu_seconds / count / cost.gauge_ms
        rows.append({"countries": count, **cost._asdict(), "cpu_each_over_gauge": each})
        print(rows[-1], file=sys.stderr)
    return [pl.DataFrame(rows)]


def landing(folder: Path, mirror: str) -> list[pl.DataFrame]:
    """The world's files landed once, and as ten copies that are each parsed anew."""
    rows = []
    for copies in COPIES:
        database = folder / f"landed-{copies}.duckdb"
        cost = measure("-m", __name__, database, mirror, copies, cache=folder / f"cache-{copies}")
        with duckdb.connect(database, read_only=True) as connection:
            [(landed,)] = connection.sql("select sum(estimated_size) from duckdb_tables").fetchall()
        rows.append({"copies": copies, "rows": landed, **cost._asdict()})
    return [pl.DataFrame(rows)]


def _land_copies(database: str, mirror: str, copies: int) -> None:
    originals = pl.DataFrame(world_files(mirror))
    files = pl.concat(
        originals.with_columns(checksum=f"{copy}-" + pl.col("checksum")) for copy in range(copies)
    )
    with duckdb.connect(database, config={"memory_limit": "2GB"}) as connection:
        for format_name in originals["format"].unique().sort():
            connection.register("landed", land(files, format_name, connection))
            connection.execute(f"create or replace table raw_{format_name} as from landed")


if __name__ == "__main__":
    _land_copies(sys.argv[1], sys.argv[2], int(sys.argv[3]))
