"""Reading the reference cases of established packages, and comparing with their tolerances."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"
ORACLES = Path(os.environ.get("LEXIS_ORACLES", SHARED / "oracles"))


def cases(folder, *methods):
    """Every case of these methods (of the folder, if none is named), as pytest parameters.

    Each case gains `path`, its file. With no case, the one parameter skips the test.
    """
    found = []
    for path in sorted(ORACLES.rglob("*.json")):
        case = json.loads(path.read_text(encoding="utf-8"))
        if case.get("method") in methods or (not methods and path.parent.name == folder):
            found.append(pytest.param({**case, "path": path}, id=path.stem))
    missing = pytest.mark.skip(reason=f"no {folder} cases under $LEXIS_ORACLES")
    return found or [pytest.param(None, marks=missing)]


def assert_matches(got, case, expected=None, path=()):
    """Assert that `got` holds all of the case's expected values, nested as they are."""
    expected = case["expected"] if expected is None else expected
    if isinstance(expected, dict):
        for key, value in expected.items():
            if key != "for_information" and value is not None:
                assert_matches(got[key], case, value, (*path, key))
        return
    if isinstance(expected, list) and any(isinstance(item, dict) for item in expected):
        for ours, theirs in zip(got, expected, strict=True):
            assert_matches(ours, case, theirs, path)
        return
    if np.asarray(expected).dtype.kind == "U":
        assert np.asarray(got).tolist() == expected, path
        return
    tolerances = case["tolerance"]
    tolerance = tolerances[next((key for key in reversed(path) if key in tolerances), "default")]
    ours, theirs = np.asarray(got, dtype=float), np.asarray(expected, dtype=float)
    assert ours.shape == theirs.shape, path
    known = ~np.isnan(theirs)
    np.testing.assert_allclose(
        ours[known],
        theirs[known],
        rtol=tolerance.get("rel", 0),
        atol=tolerance.get("abs", 0),
        err_msg=".".join(path),
    )


def shared_file(relative):
    """A file of the shared data folder; skips the test if it is not there."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"needs ../shared/{relative}")
    return path
