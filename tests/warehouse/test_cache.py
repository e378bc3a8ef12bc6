"""A cache that is damaged or out of use costs time, and nothing else."""

import os
import subprocess
import sys
import time

from models_py.cache import StoredValue, checksum
from models_py.sources.inputs import example_inputs
from tests.builds import environment


def test_a_damaged_file_of_the_example_is_written_again(tmp_path, monkeypatch):
    monkeypatch.setenv("LEXIS_CACHE", str(tmp_path))
    births = next(file.path for file in example_inputs() if file.path.name == "births.csv")
    before = checksum(births)
    births.write_bytes(births.read_bytes().replace(b"7", b"1"))
    assert births in [file.path for file in example_inputs()]
    assert checksum(births) == before


def test_entries_unused_for_a_month_are_removed(tmp_path, monkeypatch):
    monkeypatch.setenv("LEXIS_CACHE", str(tmp_path))
    entries = {name: StoredValue("results", name) for name in ("used", "forgotten")}
    long_ago = time.time() - 40 * 24 * 3600
    for entry in entries.values():
        entry.save(1)
        os.utime(entry.path, (long_ago, long_ago))
    assert entries["used"].load()
    next_build = "from models_py.cache import StoredValue; StoredValue('results', 'new')"
    subprocess.run([sys.executable, "-c", next_build], env=environment(), check=True)
    assert [name for name, entry in entries.items() if entry.load()] == ["used"]
