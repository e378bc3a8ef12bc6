"""Running the command, and a one-country folder of inputs that builds quickly."""

import os
import subprocess
import sys
from pathlib import Path

import polars as pl

from models_py.sources.inputs import example_inputs

ROOT = Path(__file__).resolve().parents[1]
COMMAND = [sys.executable, "-m", "models_py"]
# Text that would run, if it were taken for a formula, HTML, Jinja or SQL.
AWKWARD_NAME = "=1+1 <script>document.title='run'</script> {{ 1 / 0 }} O'Hara \"Isle\""
SMALL_BUILD = ["build", "--dataset", "none", "--draws", "10"]


def environment(**more):
    return {**os.environ, "PYTHONPATH": str(ROOT), **more}


def lexis(*arguments, check=True, **options):
    done = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        capture_output=True,
        text=True,
        env=environment(),
        **options,
    )
    assert done.returncode == 0 or not check, done.stderr
    assert "Traceback" not in done.stderr, done.stderr
    return done


def write_small_inputs(folder, shuffle=False):
    """Births, deaths and censuses of one simulated country from 1990, under an awkward name."""
    folder.mkdir(parents=True)
    files = {file.path.name: file.path for file in example_inputs()}
    tables = {
        "births": pl.read_csv(files["births.csv"], comment_prefix="#", infer_schema=False),
        "deaths": pl.read_excel(files["deaths.xlsx"], read_options={"header_row": 1}),
        "census": pl.read_csv(files["census.csv"], comment_prefix="#", infer_schema=False),
    }
    for kind, table in tables.items():
        when = pl.col("date" if kind == "census" else "year").cast(pl.String)
        rows = table.filter(pl.col("location").is_in(["XAL", "Alderia"]), when >= "1990")
        rows = rows.with_columns(location=pl.lit("XAL"))
        rows.sample(fraction=1, shuffle=shuffle, seed=1).write_csv(folder / f"{kind}.csv")
    place = {"code": "XAL", "name": AWKWARD_NAME, "parent": "GLOBAL", "level": 3}
    pl.DataFrame([place]).write_csv(folder / "locations.csv")
    return folder
