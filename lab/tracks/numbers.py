"""Numbers as spreadsheets in any country write them."""

import re
from collections.abc import Iterable, Sequence
from datetime import UTC, datetime

import numpy as np

from ...models.core.errors import InputError
from ...models.core.frame import Array

_MISSING = {"", "na", "n/a", "nan", "-nan", "null", "none", "#n/a", "-", "–", "—", "?"}
_SPACES = str.maketrans({"\u2212": "-", "\u2013": "-"} | dict.fromkeys(" \u00a0\u202f'’"))
_SPACES |= {0xFF01 + offset: chr(0x21 + offset) for offset in range(94)}  # full-width forms
_NUMBER = re.compile(r"[-+]?(?=[.,]?\d)[\d.,]+([eE][-+]?\d+)?")
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234 may be a fraction or a thousand


def looks_numeric(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell.translate(_SPACES).strip()))


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def decimal_mark(cells: Iterable[str], separator: str) -> str:
    """The point or the comma, from the first cell that can only be read one way."""
    doubtful = ""
    for cell in cells:
        cell = cell.translate(_SPACES).strip()
        marks = [letter for letter in cell if letter in ".,"]
        if not marks or not _NUMBER.fullmatch(cell):
            continue
        if _EITHER.fullmatch(cell):
            doubtful = cell
        elif marks.count(marks[-1]) > 1:
            return "." if marks[-1] == "," else ","
        else:
            return marks[-1]
    if "," in doubtful or (doubtful and separator == ";"):
        raise InputError(
            f"'{doubtful}' may be a fraction or a number of thousands; save the file with decimal points, no thousands marks, and commas between columns"
        )
    return "."


def parse_column(cells: Sequence[str], mark: str, name: str, lines: Sequence[int]) -> Array:
    """Floats, with NaN for a cell that is empty or says so."""
    try:
        if mark == ".":
            return np.array(cells, float)
        if "." not in (joined := "\n".join(cells)):
            return np.array(joined.replace(",", ".").split("\n"), float).reshape(len(cells))
    except ValueError:
        pass
    group = "," if mark == "." else "."
    grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{mark}\d*)?")
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if is_missing(cell):
            continue
        text = cell.translate(_SPACES).strip()
        try:
            if group in text and not grouped.fullmatch(text):
                raise ValueError
            values[row] = float(text.replace(group, "").replace(mark, "."))
        except ValueError:
            hint = f"; elsewhere the file's decimal mark is '{mark}'" if looks_numeric(cell) else ""
            raise InputError(
                f"line {lines[row]}: {name} must be a number, not '{cell.strip()[:40]}'{hint}"
            ) from None
    return values


def looks_like_clock(cell: str) -> bool:
    return bool(re.match(r"\s*(\d{4}-\d\d-\d\d[T ])?\d\d:\d\d:\d\d", cell))


def parse_clock(cells: Sequence[str], lines: Sequence[int]) -> Array:
    """Seconds, from ISO 8601 moments or times of day."""
    seconds = np.empty(len(cells))
    for row, cell in enumerate(map(str.strip, cells)):
        try:
            moment = datetime.fromisoformat(cell if "-" in cell[:5] else f"1970-01-01T{cell}")
        except ValueError:
            raise InputError(f"line {lines[row]}: '{cell[:40]}' is not a time like those above it") from None
        seconds[row] = moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
    return seconds
