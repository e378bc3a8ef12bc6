"""Sizes past which a file is refused before it is loaded."""

from models_py.sources.problems import InputError, Problem

MAX_FILE_BYTES = 1024**3
MAX_UNPACKED_BYTES = 2 * 1024**3
MAX_ROWS = 5_000_000
MAX_COLUMNS = 10_000
MAX_SHEET_CELLS = 50_000_000


def require_within(file: str, what: str, size: int, limit: int) -> None:
    """Refuse a file whose `what` (rows, bytes...) are past their limit."""
    if size > limit:
        cause = f"too large: it has more than the limit of {limit:,} {what}"
        remedy = "Remove what is not needed, or split it into several files."
        raise InputError([Problem(file, None, cause, remedy)])


def require_shape(file: str, rows: int, columns: int) -> None:
    """Refuse a table with too many rows or columns."""
    require_within(file, "rows", rows, MAX_ROWS)
    require_within(file, "columns", columns, MAX_COLUMNS)
