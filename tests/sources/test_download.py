import csv
import hashlib
import socket
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import unquote

import pytest

from models_py.errors import LexisError
from models_py.sources import download
from models_py.sources.download import Entry, catalogue, fetch
from models_py.sources.publishers import FORMATS
from tests.builds import ROOT
from tests.oracles import shared_file

CONTENT = b"country,name\n1010,Algeria\n"
ENTRY = Entry(
    file="who_countries/codes (2020).csv",
    format="who_countries",
    publisher="WHO",
    credit="Country codes",
    licence="None",
    sha256=hashlib.sha256(CONTENT).hexdigest(),
    path="owner/repo/commit/codes (2020).csv",
)


@pytest.fixture(autouse=True)
def own_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("LEXIS_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setattr(download, "FIRST_WAIT_SECONDS", 0)


@pytest.fixture(autouse=True)
def origin(monkeypatch):
    """A loopback server in the origin's place. It plays out `script`, then answers properly."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(unquote(self.path))
            turn = server.script.pop(0) if server.script else "whole"
            if isinstance(turn, int):
                return self.send_error(turn)
            self.send_response(200)
            self.send_header("Content-Length", str(len(CONTENT)))
            self.end_headers()
            self.wfile.write({"whole": CONTENT, "cut": CONTENT[:9], "wrong": CONTENT.upper()}[turn])

        def log_message(self, *_):
            pass

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.script, server.asked, server.url = [], [], f"http://127.0.0.1:{server.server_port}"
    monkeypatch.setattr(download, "ORIGIN", server.url)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    yield server
    server.shutdown()
    server.server_close()


def test_a_file_is_downloaded_once(origin):
    assert fetch(ENTRY).read_bytes() == fetch(ENTRY).read_bytes() == CONTENT
    assert origin.asked == [f"/{ENTRY.path}"]


def test_errors_short_downloads_and_wrong_content_are_retried(origin):
    origin.script = [503, "cut", "wrong"]
    assert fetch(ENTRY).read_bytes() == CONTENT
    assert len(origin.asked) == 4


@pytest.mark.parametrize(
    ("turn", "cause", "requests"),
    [("cut", "cut short", 4), ("wrong", "checksum", 4), (404, "404", 1)],
)
def test_a_failed_download_leaves_nothing_and_the_next_succeeds(
    origin, tmp_path, turn, cause, requests
):
    origin.script = [turn] * requests
    with pytest.raises(LexisError, match=cause):
        fetch(ENTRY)
    assert len(origin.asked) == requests
    assert not [path for path in (tmp_path / "cache").rglob("*") if path.is_file()]
    assert fetch(ENTRY).read_bytes() == CONTENT


def test_a_corrupt_cached_file_is_reported_and_fetched_again(monkeypatch):
    warnings = []
    monkeypatch.setattr(
        download.log, "warning", lambda text, *values: warnings.append(text % values)
    )
    fetch(ENTRY).write_bytes(b"rot")
    assert fetch(ENTRY).read_bytes() == CONTENT
    assert warnings == [f"The cached copy of {ENTRY.file} is damaged; fetching it again."]


def test_without_network_or_mirror_the_options_are_named(monkeypatch):
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        monkeypatch.setattr(download, "ORIGIN", f"http://127.0.0.1:{closed.getsockname()[1]}")
        with pytest.raises(LexisError, match=r"(?s)no connection.*--mirror.*--dataset example"):
            fetch(ENTRY)


def test_a_mirror_address_is_asked_in_place_of_the_origin(origin):
    fetch(ENTRY, f"{origin.url}/mirror/")
    assert origin.asked == [f"/mirror/{ENTRY.path}"]


def test_a_mirror_folder_is_verified_and_never_falls_back_to_the_network(origin, tmp_path):
    copy = tmp_path / "mirror" / ENTRY.path
    with pytest.raises(LexisError, match="lacks"):
        fetch(ENTRY, str(tmp_path / "mirror"))
    copy.parent.mkdir(parents=True)
    copy.write_bytes(b"another edition")
    with pytest.raises(LexisError, match="checksum differs"):
        fetch(ENTRY, str(tmp_path / "mirror"))
    copy.write_bytes(CONTENT)
    assert fetch(ENTRY, str(tmp_path / "mirror")).read_bytes() == CONTENT
    assert origin.asked == []


def test_every_catalogue_file_has_a_reader_a_raw_model_and_credit():
    for entry in catalogue():
        assert entry.format in FORMATS
        assert (ROOT / f"dbt_project/models/raw/publishers/raw_{entry.format}.py").exists()
        assert entry.publisher and entry.credit and entry.licence


def test_the_catalogue_is_the_mirror_s_manifest():
    with shared_file("mirror/MANIFEST.csv").open(encoding="utf-8") as file:
        manifest = {row["path"]: row["sha256"] for row in csv.DictReader(file)}
    assert {entry.path: entry.sha256 for entry in catalogue()}.items() <= manifest.items()
