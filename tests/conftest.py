"""The example warehouse, built once for the whole run."""

import os
import subprocess
import sys
from pathlib import Path

import duckdb
import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def cache(tmp_path_factory):
    """Keep the tests out of the user's cache, unless $LEXIS_CACHE names one."""
    os.environ.setdefault("LEXIS_CACHE", str(tmp_path_factory.mktemp("cache")))


@pytest.fixture(scope="session")
def example_path(tmp_path_factory):
    """The example warehouse's file. $LEXIS_TEST_WAREHOUSE names one that is already built."""
    if built := os.environ.get("LEXIS_TEST_WAREHOUSE"):
        return Path(built)
    path = tmp_path_factory.mktemp("example") / "lexis.duckdb"
    subprocess.run([sys.executable, "-m", "models_py", "build", "--database", path], check=True)
    return path


@pytest.fixture(scope="session")
def example(example_path):
    """A read-only connection to the example warehouse."""
    with duckdb.connect(example_path, read_only=True) as connection:
        yield connection
