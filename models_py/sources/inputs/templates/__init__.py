"""A commented, empty file of each kind, for `lexis init`."""

from pathlib import Path

from models_py.errors import LexisError

FOLDER = Path(__file__).parent


def templates() -> list[Path]:
    return sorted(path for path in FOLDER.rglob("*") if path.suffix in (".csv", ".txt"))


def write_templates(folder: Path) -> tuple[list[Path], list[Path]]:
    """Write the templates that `folder` lacks. Returns the files written and those left alone."""
    written, kept = [], []
    for template in templates():
        target = folder / template.relative_to(FOLDER)
        if target.exists():
            kept.append(target)
            continue
        try:
            target.parent.mkdir(parents=True, exist_ok=True)
            target.write_bytes(template.read_bytes())
        except OSError as error:
            raise LexisError(f"Cannot write {target}: {error.strerror}.") from error
        written.append(target)
    return written, kept


def is_blank_template(path: Path) -> bool:
    """Whether a file is a template to which no row was added: comments, then only a header."""
    if path.suffix != ".csv" or not path.is_file() or path.stat().st_size > 10_000:
        return False
    lines = [line for line in path.read_bytes().splitlines() if line.strip(b" ,;")]
    comments = [line for line in lines if line.lstrip(b'\xef\xbb\xbf"').startswith(b"#")]
    return bool(comments) and len(lines) == len(comments) + 1 and lines[-1] not in comments
