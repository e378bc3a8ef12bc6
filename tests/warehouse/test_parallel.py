import os
from functools import partial

import numpy as np
import polars as pl
import pytest

from models_py.errors import LexisError
from models_py.settings import Settings
from models_py.warehouse.parallel import ParallelMap
from models_py.warehouse.reuse import content_key, reused

CALLS = []


def counted(frame):
    CALLS.append(frame)
    return frame["x"].sum()


def test_random_numbers_do_not_depend_on_the_number_of_processes():
    keys = [f"place {number}" for number in range(40)]
    draw = partial(Settings(seed=3).rng, "stage")
    serial = [draw(key).normal() for key in keys]
    assert [rng.normal() for rng in ParallelMap(jobs=2)(draw, iter(keys), False)] == serial
    assert len(set(serial)) == len(keys)
    assert Settings(seed=4).rng("stage", keys[0]).normal() != serial[0]


def test_a_dead_process_is_reported_and_the_next_map_works():
    with pytest.raises(LexisError, match="worker process died"):
        list(ParallelMap(jobs=2)(os._exit, [1] * 30, False))
    assert list(ParallelMap(jobs=2)(abs, range(-30, 0), False)) == list(range(30, 0, -1))


def test_results_are_reused_until_the_content_changes_or_the_entry_rots(tmp_path, monkeypatch):
    monkeypatch.setenv("LEXIS_CACHE", str(tmp_path))
    CALLS.clear()

    def total(*values):
        return next(ParallelMap()(counted, [pl.DataFrame({"x": values})], True)), len(CALLS)

    assert [total(1, 2), total(1, 2), total(1, 3)] == [(3, 1), (3, 1), (4, 2)]
    for entry in (tmp_path / "results").glob("*/*"):
        entry.write_bytes(entry.read_bytes()[:-1] + b"!")
    assert total(1, 2) == (3, 3)


def test_a_whole_fit_is_reused_for_the_same_rows_in_any_order(tmp_path, monkeypatch):
    monkeypatch.setenv("LEXIS_CACHE", str(tmp_path))
    CALLS.clear()

    def total(*values):
        return reused(counted)(frame=pl.DataFrame({"x": values})), len(CALLS)

    totals = [total(1, 2), total(2, 1), total(1, 2, 2), total(1, 3)]
    assert totals == [(3, 1), (3, 1), (5, 2), (4, 3)]


def test_keys_follow_content_and_not_memory_layout():
    frame = pl.DataFrame({"a": ["x", "y"], "b": [1.0, 2.0]})
    matrix = np.arange(6.0).reshape(2, 3)
    pieces = pl.concat([frame[:1], frame[1:]], rechunk=False)
    assert content_key((frame, matrix)) == content_key((pieces, np.asfortranarray(matrix)))
    assert content_key(frame) != content_key(frame.reverse())
    assert content_key(matrix) != content_key(matrix.reshape(3, 2))
    assert content_key(Settings(seed=1)) != content_key(Settings(seed=2))
