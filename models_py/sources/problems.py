"""What is wrong with a file, where, and how to put it right."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from models_py.errors import LexisError

Level = Literal["error", "warning", "info"]

SHOWN_ALIKE = 20
LISTED_ROWS = 8


@dataclass(frozen=True)
class Problem:
    """An error stops the build; a warning or an info says how a file was read."""

    file: str
    row: int | None
    cause: str
    remedy: str = ""
    level: Level = "error"

    def __str__(self) -> str:
        place = self.file if self.row is None else f"{self.file}, row {self.row}"
        return f"{place}: {self.cause.rstrip('.')}. {self.remedy}".rstrip()


class InputError(LexisError):
    """Files that cannot be used as they are, with every problem found in them."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = list(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        errors = sum(problem.level == "error" for problem in self.problems)
        return f"{count(errors, 'problem')} in the input files:\n{describe(self.problems)}"


def has_errors(problems: Iterable[Problem]) -> bool:
    return any(problem.level == "error" for problem in problems)


def count(number: int, noun: str) -> str:
    """Write '1 row' or '2,500 rows'."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def list_rows(rows: Sequence[int]) -> str:
    """Write 'rows 4, 9, 12', shortened if there are many."""
    listed = ", ".join(str(row) for row in rows[:LISTED_ROWS])
    more = f" and {len(rows) - LISTED_ROWS:,} more" if len(rows) > LISTED_ROWS else ""
    return f"row{'' if len(rows) == 1 else 's'} {listed}{more}"


def about_rows(file: str, rows: Sequence[int], cause: str, remedy: str, level: Level) -> Problem:
    """One problem for several rows of a file, given in order."""
    where = f" ({list_rows(rows)})" if len(rows) > 1 else ""
    return Problem(file, rows[0], cause + where, remedy, level)


def describe(problems: Iterable[Problem]) -> str:
    """One line a problem, by file and row; a long run with one remedy is cut to its row numbers."""
    alike: dict[tuple[str, Level, str], list[Problem]] = defaultdict(list)
    for problem in problems:
        alike[problem.file, problem.level, problem.remedy].append(problem)
    shown = []
    for (file, level, remedy), group in alike.items():
        shown += group[:SHOWN_ALIKE]
        if rest := group[SHOWN_ALIKE:]:
            rows = [problem.row for problem in rest if problem.row is not None]
            cause = f"{len(rest):,} more like this" + (f" ({list_rows(rows)})" if rows else "")
            shown.append(Problem(file, rest[0].row, cause, remedy, level))
    shown.sort(key=lambda problem: (problem.file, problem.row or 0))
    return "\n".join(f"{problem.level}: {problem}" for problem in shown)
