"""Parses one input file into typed rows, and checks each row by itself."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from models_py.sources.inputs.cells.places import Places
from models_py.sources.inputs.columns import parse_table
from models_py.sources.inputs.context import add_context
from models_py.sources.inputs.downloads import read_download
from models_py.sources.inputs.folder import InputFile, place_in_name
from models_py.sources.inputs.header import Header, find_header
from models_py.sources.inputs.kinds import Kind
from models_py.sources.inputs.layout import TextTable, arrange
from models_py.sources.inputs.rules import check_rows
from models_py.sources.problems import InputError, Problem, has_errors
from models_py.sources.remembered import pack, remembered
from models_py.sources.tabular.content import load
from models_py.sources.tabular.sheets import Sheet, read_sheets


@dataclass
class Parsed:
    """Packed rows, and what there is to say about them."""

    parts: list[bytes] = field(default_factory=list)
    problems: list[Problem] = field(default_factory=list)
    sheet_files: dict[str, str] = field(default_factory=dict)
    """The file of each sheet, by the sheet's name in rows and problems."""

    def is_sound(self) -> bool:
        return not has_errors(self.problems)


def parse_files(files: Iterable[InputFile], kind: Kind, places: Places) -> Parsed:
    """The rows of a kind's files. Only those that are new or edited are parsed."""
    parsed = [_parse_once(file, kind, places) for file in files]
    return Parsed(
        [part for one in parsed for part in one.parts],
        [problem for one in parsed for problem in one.problems],
        {sheet: file for one in parsed for sheet, file in one.sheet_files.items()},
    )


def _parse_once(file: InputFile, kind: Kind, places: Places) -> Parsed:
    def read() -> Parsed:
        try:
            content = load(file.path, file.file)
            if download := read_download(content, kind, places):
                return Parsed([pack(download[0])], download[1])
            sheets = read_sheets(content)
        except InputError as error:
            return Parsed(problems=error.problems)
        return _parse_sheets(file, sheets, kind, places)

    return remembered(read, [file.path], (file.file, kind.name, places.declared), Parsed.is_sound)


def _parse_sheets(file: InputFile, sheets: list[Sheet], kind: Kind, places: Places) -> Parsed:
    headers = [find_header(sheet, kind) for sheet in sheets]
    if not any(headers):
        is_empty = all(sheet.cells.is_empty() for sheet in sheets)
        cause = "the file is empty" if is_empty else f"no row is a header of {kind.name}"
        return Parsed(problems=[Problem(file.file, 1, cause, _header_remedy(kind))])
    parsed = Parsed(sheet_files={sheet.file: file.file for sheet in sheets})
    for sheet, header in zip(sheets, headers, strict=True):
        parsed.problems += sheet.warnings
        if header is None:
            cause = f"the sheet has no header of {kind.name}, so it was not read"
            parsed.problems.append(Problem(sheet.file, None, cause, "", "warning"))
            continue
        table = arrange(sheet, header, kind, places)
        add_context(table, kind, sheet.name, place_in_name(file.path, places), places)
        if _has_columns(table, header, kind):
            rows = parse_table(table, kind, places)
            check_rows(table, rows, kind)
            parsed.parts.append(pack(rows))
        parsed.problems += table.problems
    return parsed


def _header_remedy(kind: Kind) -> str:
    required = [field.name for field in kind.fields if field.required]
    optional = [field.name for field in kind.fields if not field.required]
    may = f", and may have {', '.join(optional)}" if optional else ""
    return f"A file of {kind.name} needs the columns {', '.join(required)}{may}."


def _has_columns(table: TextTable, header: Header, kind: Kind) -> bool:
    missing = [f.name for f in kind.fields if f.required and f.name not in table.rows.columns]
    if missing:
        table.report(header.row, f"no column named {' or '.join(missing)}", _header_remedy(kind))
    elif table.rows.is_empty():
        table.report(header.row, "there are no rows under the header", "", "warning")
    return not missing and not table.rows.is_empty()
