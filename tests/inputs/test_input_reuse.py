"""The cache, the batches and the fast paths change no row and no message."""

import os

import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from models_py import cache
from models_py.sources.inputs import land_inputs, landing, parsing, reading
from models_py.sources.tabular import sheets
from models_py.sources.tabular.content import Content
from models_py.sources.tabular.text import split_rows
from tests.inputs.test_input_folders import files_of
from tests.inputs.test_input_forms import workbook

HEADER = "location,year,age,births\n"
FILES = {
    "locations.csv": "code,name\nXXA,Atlantis\n",
    "births_a.csv": f"{HEADER}UGA,2019,15-19,..\nAtlantis,2019,15-19,20\nKEN,2019,15-19,..\n",
    "births_b.csv": f"{HEADER}KEN,2020,15-19,10\nKEN,2020,total,10\nUGA,2020,15-19,30\n",
}


@pytest.fixture
def parsed(monkeypatch):
    """The names of the files that were parsed, in order."""
    names, load = [], parsing.load
    monkeypatch.setattr(parsing, "load", lambda path, file: names.append(file) or load(path, file))
    return names


def test_only_an_edited_file_is_parsed_again(check, parsed):
    first = check(FILES)
    assert "not known (rows 2, 4)" in first.messages
    assert check({}) == first
    assert sorted(parsed) == sorted(FILES)
    edited = check({"births_b.csv": FILES["births_b.csv"].replace("30", "31")})
    assert parsed[len(FILES) :] == ["births_b.csv"]
    assert edited.printed == first.printed.replace(",30,", ",31,") != first.printed


def test_an_edit_of_the_locations_reaches_the_other_files(check):
    check(FILES)
    recoded = check({"locations.csv": "code,name\nXXB,Atlantis\n"})
    assert ("births", "XXB") in recoded.pick("kind", "location_code")


def test_damaged_entries_are_made_again(check, tmp_path):
    first = check(FILES)
    entries = list((tmp_path / ".cache" / "inputs").glob("*/*"))
    for entry in entries:
        entry.write_bytes(entry.read_bytes()[:-9])
    assert entries
    assert check({}) == first


def test_files_are_read_without_a_usable_cache(check, tmp_path, monkeypatch):
    first = check(FILES)
    monkeypatch.setenv("LEXIS_CACHE", str(tmp_path / "locations.csv" / "cache"))
    assert check({}) == first


def test_a_passing_failure_is_not_remembered(check, monkeypatch):
    def fail(text):
        raise MemoryError

    with monkeypatch.context() as patched:
        patched.setattr(sheets, "find_delimiter", fail)
        assert "MemoryError" in check("births.csv", FILES["births_b.csv"]).errors[0]
    assert len(check("births.csv").rows) == 2


def test_a_checksum_follows_an_edit_that_keeps_the_size(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "SETTLED_SECONDS", -1)
    path, checksums = tmp_path / "a", set()
    for second, text in enumerate("ab"):
        path.write_text(text)
        os.utime(path, (second, second))
        checksums.add(cache.checksum(path))
    assert len(checksums) == 2


@pytest.mark.parametrize("more", ["", "UGA,2019,15-19,1\nUGA,2020,15-24,2\nMars,2020,15-19,3\n"])
def test_batches_of_places_give_what_one_batch_does(check, tmp_path, monkeypatch, more):
    whole = check(FILES | {"births_b.csv": FILES["births_b.csv"] + more})
    assert len(whole.errors) == (2 if more else 0)
    monkeypatch.setenv("LEXIS_CACHE", str(tmp_path / ".other"))
    monkeypatch.setattr(reading, "BATCH_ROWS", 1)
    assert check({}) == whole


def test_each_sheet_lands_in_pieces_with_its_workbook_s_checksum(check, tmp_path, monkeypatch):
    table = [["year", "births"], [2018, 1], [2019, 2], [2020, 3]]
    check("births [new].xlsx", workbook(Kenya=table, Uganda=table))
    monkeypatch.setattr(landing, "PIECE_ROWS", 4)
    rows = land_inputs(files_of(tmp_path))
    assert rows.filter(kind="births")["births"].to_list() == [1, 2, 3] * 2
    assert set(rows["file"]) == {"births [new].xlsx [Kenya]", "births [new].xlsx [Uganda]"}
    assert set(rows["checksum"]) == {cache.checksum(tmp_path / "births [new].xlsx")}


@given(st.text("a1é ,;\t\n#\x0c\u2028", max_size=30))
def test_unquoted_text_splits_as_the_csv_module_splits_it(text):
    [sheet] = sheets.read_sheets(Content("a.csv", text.encode()))
    expected = sheets.grid(split_rows("a.csv", text, sheets.find_delimiter(text)))
    assert sheet.cells.rows() == expected.rows()
    assert sheet.cells.schema == pl.Schema(expected.schema)
