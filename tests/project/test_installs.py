"""Lexis and BI clients, installed as users install them. These need the package index."""

import json
import os
import shutil
import subprocess
import sys

import pytest

from models_py.warehouse.public import public_tables
from tests.builds import ROOT, SMALL_BUILD

pytestmark = pytest.mark.skipif(
    not os.environ.get("LEXIS_TEST_INSTALLS"), reason="installs packages: set $LEXIS_TEST_INSTALLS"
)

BI_CLIENT = """
import json, sys, duckdb, sqlalchemy

engine = sqlalchemy.create_engine(f"duckdb:///{sys.argv[1]}?access_mode=read_only")
inspector = sqlalchemy.inspect(engine)
schema = next(name for name in inspector.get_schema_names() if name.endswith("main"))
reflected = {
    table: [column["name"] for column in inspector.get_columns(table, schema)]
    for table in inspector.get_table_names(schema) + inspector.get_view_names(schema)
}
engine.dispose()
off = dict.fromkeys(["autoinstall_known_extensions", "autoload_known_extensions"], False)
connection = duckdb.connect(config=off)
connection.execute(f"attach '{sys.argv[1]}' as other (read_only)")
rows = {table: connection.sql(f"from other.{table}").shape[0] for table in reflected}
print(json.dumps([duckdb.__version__, reflected, rows]))
"""


def run(*command, cwd=ROOT):
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    done = subprocess.run(command, cwd=cwd, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def uv(*arguments):
    return run(sys.executable, "-m", "uv", *arguments)


def install(folder, *requirements):
    uv("venv", "--python", sys.executable, folder)
    uv("pip", "install", "--python", folder / "bin" / "python", *requirements)
    return folder / "bin"


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_install_builds_and_reports_outside_the_checkout(origin, small_inputs, tmp_path):
    if origin == "wheel":
        uv("build", "--python", sys.executable, "--out-dir", tmp_path / "dist")
        [package] = (tmp_path / "dist").glob("*.whl")
    else:
        package = f"git+{ROOT.as_uri()}"
    lexis = install(tmp_path / "env", "--constraint", ROOT / "constraints.txt", package) / "lexis"
    run(lexis, *SMALL_BUILD, "--inputs", small_inputs, cwd=tmp_path)
    run(lexis, "report", cwd=tmp_path)
    assert "Life expectancy at birth" in (tmp_path / "report/locations/XAL.html").read_text()
    assert "XAL" in run(lexis, "query", "mortality_summary", cwd=tmp_path)


def test_duckdb_1_4_reads_and_sqlalchemy_reflects_a_renamed_copy(example, example_path, tmp_path):
    python = install(tmp_path / "env", "duckdb==1.4.*", "duckdb-sqlalchemy") / "python"
    copy = shutil.copy(example_path, tmp_path / "renamed.db")
    version, reflected, rows = json.loads(run(python, "-c", BI_CLIENT, copy, cwd=tmp_path))
    assert version.startswith("1.4.")
    public = public_tables(example)
    assert reflected == {table: example.table(table).columns for table in public}
    assert rows == {table: len(example.table(table)) for table in public}
