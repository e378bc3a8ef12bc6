"""The world catalogue's files: from the cache, else the mirror, else the network."""

import csv
import http.client
import logging
import shutil
import time
import urllib.error
import urllib.parse
import urllib.request
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from models_py.cache import cache_folder, checksum, written_whole
from models_py.errors import LexisError

ORIGIN = "https://raw.githubusercontent.com"
ATTEMPTS = 4
FIRST_WAIT_SECONDS = 1.0
TIMEOUT_SECONDS = 30
RETRIED_STATUSES = (408, 429, 500, 502, 503, 504)

log = logging.getLogger("lexis")


@dataclass(frozen=True)
class Entry:
    """A file of the catalogue. `path` is OWNER/REPO/COMMIT/PATH, under the origin or a mirror."""

    file: str
    format: str
    publisher: str
    credit: str
    licence: str
    sha256: str
    path: str

    def address(self, base: str = ORIGIN) -> str:
        return f"{base.rstrip('/')}/{urllib.parse.quote(self.path)}"


def catalogue() -> list[Entry]:
    with Path(__file__).with_name("catalogue.csv").open(encoding="utf-8", newline="") as file:
        return [Entry(**row) for row in csv.DictReader(file)]


def fetch(entry: Entry, mirror: str | None = None) -> Path:
    """The file's place in the cache, where its checksum has just been verified.

    A mirror, a folder or a URL, replaces the network: with one, the origin is never asked.
    """
    target = cache_folder("downloads") / entry.sha256 / PurePosixPath(entry.file).name
    if target.exists():
        if checksum(target) == entry.sha256:
            return target
        log.warning("The cached copy of %s is damaged; fetching it again.", entry.file)
    target.parent.mkdir(exist_ok=True)
    with written_whole(target) as scratch:
        if mirror is None or mirror.startswith(("http://", "https://")):
            _download(entry, mirror or ORIGIN, scratch)
        else:
            _copy(entry, Path(mirror), scratch)
    return target


def _copy(entry: Entry, mirror: Path, target: Path) -> None:
    source = mirror / entry.path
    if not source.is_file():
        raise LexisError(f"The mirror {mirror} lacks {entry.file}: expected {source}.")
    shutil.copyfile(source, target)
    if checksum(target) != entry.sha256:
        raise LexisError(f"{source} is not the catalogue's {entry.file}: its checksum differs.")


def _download(entry: Entry, base: str, target: Path) -> None:
    address = entry.address(base)
    for attempt in range(ATTEMPTS):
        time.sleep(FIRST_WAIT_SECONDS * (2**attempt - 1))
        try:
            with urllib.request.urlopen(address, timeout=TIMEOUT_SECONDS) as response:
                content = response.read()
        except urllib.error.HTTPError as error:
            cause = f"the server answered {error.code}"
            if error.code not in RETRIED_STATUSES:
                break
        except http.client.HTTPException as error:
            cause = f"the download was cut short ({type(error).__name__})"
        except OSError as error:
            cause = f"there is no connection ({getattr(error, 'reason', error)})"
        else:
            target.write_bytes(content)
            if checksum(target) == entry.sha256:
                return
            cause = "the checksum of what came is not the catalogue's"
    raise LexisError(
        f"Could not download {entry.file} from {address}: {cause}.\n"
        "Connect to the network and build again, give a copy of the files with --mirror DIR|URL, "
        "or use --dataset example, which needs no network."
    )
