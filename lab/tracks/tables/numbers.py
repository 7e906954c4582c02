"""Numbers as spreadsheets in any country write them."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from ....models.core.errors import InputError
from ....models.core.frame import Array

_MISSING = {"", *"na n/a nan -nan null none #n/a #nv #num! #div/0! inf -inf +inf ∞ - – — ?".split()}  # noqa: SIM905
_PLAIN = str.maketrans({"\u2212": "-", "\u2013": "-"} | dict.fromkeys("\u00a0\u202f'’", " "))
_PLAIN |= {0xFF01 + offset: chr(0x21 + offset) for offset in range(94)}  # full-width forms
_GAP = re.compile(r"(?<=\d) (?=\d{3}(?!\d))|(?<=^[-+]) ")  # between thousands, or after the sign
_NUMBER = re.compile(r"[-+]?(?=[.,]?\d)[\d.,]+([eE][-+]?\d+)?")
_PART = r"(\d{1,3}(?:[.,]\d+)?)"
_DEGREES = re.compile(
    rf"(?:([NSEW]) ?)?(-)?{_PART}(?: ?° ?(?:{_PART} ?['′’] ?(?:{_PART} ?(?:[\"″”]|''))?)?)? ?([NSEW])?"
)
_EITHER = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234 may be a fraction or a thousand


def _plain(cell: str) -> str:
    text = cell.translate(_PLAIN).strip()
    if text[-1:] in "NSEW°" or text[:1] in "NSEW":
        text = _plain_degrees(cell.strip()) or text
    return _GAP.sub("", text) if " " in text else text


def _plain_degrees(cell: str) -> str:
    """A longitude or latitude such as 33.5S or 18°30'15.2"W, as a signed decimal with the same mark."""
    if not (found := _DEGREES.fullmatch(cell)):
        return ""
    before, sign, degrees, minutes, seconds, after = found.groups()
    sign = "-" if sign or (before or after) in ("S", "W") else ""
    if not minutes:
        return sign + degrees
    whole, sixtieths, rest = (float((part or "0").replace(",", ".")) for part in (degrees, minutes, seconds))
    return f"{sign}{whole + sixtieths / 60 + rest / 3600:.10f}".replace(".", "," if "," in cell else ".")


def looks_numeric(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(_plain(cell)))


def is_missing(cell: str) -> bool:
    return cell.strip().lower() in _MISSING


def decimal_mark(cells: Iterable[str], separator: str) -> str:
    """The point or the comma, from the first cell that can only be read one way."""
    doubtful = ""
    for cell in cells:
        cell = _plain(cell)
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


def check_not_all_thousands(cells: Sequence[str], mark: str, name: str, lines: Sequence[int]) -> None:
    """A column in which every number looks like 1.234 may have another decimal mark than the rest of the file."""
    filled = [(line, _plain(cell)) for line, cell in zip(lines, cells, strict=True) if not is_missing(cell)]
    if filled and all(_EITHER.fullmatch(cell) and mark not in cell for _, cell in filled):
        raise InputError(
            f"line {filled[0][0]}: {name} is '{filled[0][1]}', which may be a fraction or a number of thousands; "
            "save the file with one decimal mark, and no thousands marks"
        )


def parse_numbers(cells: Sequence[str], mark: str, name: str, lines: Sequence[int]) -> Array:
    """Floats, with NaN for a cell that is empty or says so."""
    group = "," if mark == "." else "."
    grouped = re.compile(rf"[-+]?[1-9]\d{{0,2}}(\{group}\d{{3}})+(\{mark}\d*)?")
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        if is_missing(cell):
            continue
        text = _plain(cell)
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
