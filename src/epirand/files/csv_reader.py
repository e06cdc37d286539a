"""CSV under config/, as editors and spreadsheets save it."""

import csv
import difflib
import io
import re
from collections.abc import Sequence
from pathlib import Path

from epirand.errors import EpirandError, quoted, suggestion
from epirand.files.text import read_text

_GROUPED = re.compile(r"-?[1-9][0-9]{0,2}(\.[0-9]{3})+")
_DELIMITERS = ",;\t|"
# What keeps a spreadsheet from running a cell as a formula.
_GUARD = re.compile(r"^'(?=[-=+@])")


def read_rows(
    path: Path, required: Sequence[str], optional: Sequence[str] = (), *, numeric: bool = False
) -> list[tuple[str, dict[str, str]]]:
    """Each row's place and cells. Empty rows, and titles above the header, are passed over."""
    text = read_text(path)
    delimiter, header_line = _find_header(text, required, path)
    body = io.StringIO("\n".join(text.split("\n")[header_line:]))
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        records = [(header_line + reader.line_num, [c.strip() for c in row]) for row in reader]
    except csv.Error as error:
        line = header_line + reader.line_num
        raise EpirandError(f"{path}, line {line}: is not valid CSV: {error}.") from error
    header = [name.lower() for name in records[0][1]]
    known = [*required, *optional]
    for name in filter(None, header):
        place = f"{path}, line {header_line + 1}"
        # A column of remarks is harmless. A misspelt one would be lost without a word.
        if name not in known and difflib.get_close_matches(name, set(known) - set(header)):
            raise EpirandError(f"{place}: unknown column {quoted(name)}. {suggestion(name, known)}")
        if header.count(name) > 1:
            raise EpirandError(f"{place}: the column '{name}' stands twice. Remove one.")
    rows = []
    for line, cells in records[1:]:
        place = f"{path}, line {line}"
        if not any(cells):
            continue
        if any(cell for i, cell in enumerate(cells) if i >= len(header) or not header[i]):
            raise EpirandError(
                f"{place}: has more cells than the header. Use a decimal point, not a decimal "
                f"comma, and put quotes around text that holds {delimiter!r}."
            )
        found = {name: _GUARD.sub("", cell) for name, cell in zip(header, cells, strict=False)}
        for name in required:
            if numeric and delimiter == ";" and _GROUPED.fullmatch(found.get(name, "")):
                raise EpirandError(
                    f"{place}: with ';' between cells, the point in '{found[name]}' may separate "
                    "thousands. Remove it if so, or else put commas between the cells."
                )
            if not found.get(name):
                raise EpirandError(f"{place}: the cell '{name}' is empty. Fill it in.")
        rows.append((place, {name: found.get(name, "") for name in known}))
    return rows


def _find_header(text: str, required: Sequence[str], path: Path) -> tuple[str, int]:
    for index, line in enumerate(text.split("\n")[:20]):
        for delimiter in _DELIMITERS:
            if set(required) <= {cell.strip(' "').lower() for cell in line.split(delimiter)}:
                return delimiter, index
    raise EpirandError(f"{path}: has no header row with the columns {', '.join(required)}.")
