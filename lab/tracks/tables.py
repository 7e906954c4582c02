"""Tracks as text: the pedestrian archive's columns, or a CSV file with a header."""

import csv
import json
import re
import unicodedata
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np

from ...models.core.errors import InputError
from ..files.reading import read_text
from ..files.units import METRES, unit_named
from .data import Samples, check_rows
from .numbers import decimal_mark, is_missing, looks_like_clock, looks_numeric, parse_clock, parse_column

MAX_MEGABYTES = 1000
NAMES_LINE = "# names: "
_HEAD = 400  # lines in which the table must begin
_BATCH = 50_000
_NAMES = {
    "id": r"(pers(on)?|ped(estrian)?|agent|track(ing)?|fish|animal|object|individual|particle|trajectory)?(id)?|identity|name",
    "frame": r"fr(ames?)?(id|no|nr|num(ber)?|index|idx)?|(time)?step",
    "time": r"t|(sim)?time(stamp)?|seconds|datetime|zeit|temps|tiempo",
    "x": r"(pos(ition)?|cent(re|er|roid))?x(pos(ition)?|cent(re|er|roid)|coord(inate)?)?",
    "y": r"(pos(ition)?|cent(re|er|roid))?y(pos(ition)?|cent(re|er|roid)|coord(inate)?)?",
}
_SECONDS = {"": 1.0, "s": 1.0, "sec": 1.0, "secs": 1.0, "seconds": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0}
_TOTAL = re.compile(
    r'[\s",;|]*(grand |sub)?(totals?|sum(me)?|mean|average|gesamt)\b', re.IGNORECASE
)  # a spreadsheet's foot
_ARCHIVE = {"id": (0, ""), "frame": (1, ""), "x": (2, ""), "y": (3, "")}

Columns = dict[str, tuple[int, str]]  # position and unit


def read_table(path: Path) -> Samples:
    text = read_text(path, MAX_MEGABYTES, keeps_words=False)
    check_rows(text.count("\n") - _HEAD)
    lines = text.split("\n")
    del text
    separator, first = _find_table(lines[:_HEAD])
    columns, first = _find_columns(lines, first, separator, path.suffix.lower() == ".csv")
    cells = (
        cell
        for _, row in _rows(lines, first, separator)
        for cell in _picked(row, columns, ("x", "y", "time"))
    )
    mark = decimal_mark(islice(cells, 300_000), separator)
    numbers, ids, places, names = _read_rows(lines, first, separator, columns, mark)
    samples = Samples(
        ids,
        np.column_stack([numbers["x"], numbers["y"]]),
        numbers.get("frame"),
        numbers.get("time"),
        lines=places,
        names=names or _listed_names(lines[:first]),
    )
    for name in {"frame", "time"} & numbers.keys():
        values = numbers[name]
        if (bad := ~(np.abs(values) < 1e15) | ((values != values.round()) & (name == "frame"))).any():
            kind = "a whole number" if name == "frame" else "a number"
            raise InputError(
                f"{samples.place(int(bad.argmax()))}: {name} must be {kind}, not {values[bad.argmax()]:g}"
            )
    if samples.time is not None:
        if columns["time"][1] not in _SECONDS:
            raise InputError(f"the time column is in '{columns['time'][1]}'; it must be in s, ms, min or h")
        gaps = np.diff(np.unique(samples.time))
        if not columns["time"][1] and len(gaps) and gaps.min() >= 4:
            raise InputError(
                f"the times go up in steps of {gaps.min():g}, but of what? Call the column time (s) or time (ms)"
            )
        samples.time = samples.time * _SECONDS[columns["time"][1]]
    _read_notes(samples, lines[:first], columns)
    if columns is _ARCHIVE:
        _settle_order(samples)
    return samples


def _settle_order(samples: Samples) -> None:
    """Without a header the archive's order is meant, unless both the counts and the moves say otherwise."""
    assert samples.frame is not None
    first, second, order = samples.id, samples.frame.astype(np.int64), "id, frame"
    smoother = _usual_move(second, first, samples.position) < _usual_move(first, second, samples.position)
    if smoother and len(np.unique(first)) > len(np.unique(second)):
        samples.id, samples.frame, order = second, first, "frame, id"
    samples.notes.append(f"No header names the columns, so they are read as {order}, x, y.")


def _usual_move(ids: np.ndarray, frames: np.ndarray, position: np.ndarray) -> float:
    """From one sample of a track to its next; NaN if no track has two."""
    order = np.lexsort((frames[:_BATCH], ids[:_BATCH]))
    moves = np.hypot(*np.diff(position[order], axis=0)[np.diff(ids[order]) == 0].T)
    moves = moves[np.isfinite(moves)]
    return float(moves.mean()) if len(moves) else np.nan


def _split(line: str, separator: str) -> list[str]:
    if separator == " ":
        return [cell.strip('"') for cell in line.split()] if '"' in line else line.split()
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


def _is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(("#", "%", "//", "```"))


def _find_table(head: list[str]) -> tuple[str, int]:
    """The separator that gives the most rows of numbers, and the first such row."""
    best: tuple[int, str, int] = (0, "", 0)
    for separator in ";\t|, ":
        rows = []
        for number, line in enumerate(head):
            cells = [] if _is_comment(line) or len(line) > 100_000 else _split(line, separator)
            numeric = sum(looks_numeric(cell) or looks_like_clock(cell) for cell in cells)
            if numeric >= 3 or (
                numeric
                and sum(is_missing(cell) or looks_numeric(cell) for cell in cells) >= max(4, len(cells))
            ):
                rows.append(number)
        if len(rows) > 1.2 * best[0]:  # a later separator must do clearly better
            best = len(rows), separator, rows[0]
    if not best[0]:
        raise InputError(f"no rows of id, frame or time, x and y were found in its first {_HEAD} lines")
    return best[1], best[2]


def _header(line: str, separator: str) -> Columns:
    line = unicodedata.normalize("NFKC", line).lower().lstrip("#%/ ")
    if separator not in line or separator == " ":  # a comment may use blanks whatever the rows use
        separator, line = " ", re.sub(r"\s+(?=[(\[])", "", line)
    found: dict[str, dict[int, tuple[int, str]]] = {}
    for index, cell in enumerate(_split(line, separator)):
        words = re.findall(r"[^\W_]+", re.sub(r"-pid\d+$", "", cell.strip()))  # Vadere's suffix
        for role, pattern in _NAMES.items():
            for parts, unit in (
                (words, ""),
                ([word for word in words[:-1] if word != "in"], "".join(words[-1:])),
            ):
                is_unit = not unit or unit_named(unit) or unit in _SECONDS or re.search(r"[(\[/]", cell)
                if (name := "".join(parts)) and is_unit and re.fullmatch(pattern, name):
                    found.setdefault(role, {})[index] = _rank(role, name, unit), unit
    columns: Columns = {}
    for role, candidates in found.items() if {"x", "y"} <= found.keys() else ():
        best, *rest = sorted(candidates, key=lambda index: -candidates[index][0])
        if rest and role != "time" and candidates[rest[0]][0] == candidates[best][0]:
            raise InputError(
                f"columns {best + 1} and {rest[0] + 1} could both be {role}; rename or delete the other one"
            )
        columns[role] = best, candidates[best][1]
    return columns


def _rank(role: str, name: str, unit: str) -> int:
    """Which of several fitting columns is meant. Beside `track_id`, a bare `id` numbers the rows."""
    if role == "id":
        return {"name": 0, "id": 1}.get(name, 2)
    return 2 * (unit_named(unit) in METRES) + (name == role)


def _find_columns(lines: list[str], first: int, separator: str, needs_header: bool) -> tuple[Columns, int]:
    """The columns, and the first row of data: under a header, even one whose numbers are faulty."""
    for number in reversed(range(first)):
        columns = _header(lines[number], separator)
        if not {"x", "y"} <= columns.keys():
            continue
        if "id" in columns and columns.keys() & {"frame", "time"}:
            widths = [len(_split(lines[row], separator)) for row in (number, first)]
            if (
                lines[number][:1] == lines[first][:1] == '"'
                and widths[1] == widths[0] + 1
                and separator in " \t"
            ):
                columns = {
                    role: (index + 1, unit) for role, (index, unit) in columns.items()
                }  # R's row names
            for below in range(number + 1, first):
                if _is_comment(lines[below]) or _is_comment(lines[number]):
                    continue
                if any(letter.isdigit() for letter in lines[below]):
                    return columns, below
                cells = [cell.strip(" ()[]").lower() for cell in _split(lines[below], separator)]
                for role, (index, unit) in columns.items():  # a row of units under the names
                    if (
                        not unit
                        and index < len(cells)
                        and (unit_named(cells[index]) or cells[index] in _SECONDS)
                    ):
                        columns[role] = index, cells[index]
            return columns, first
        if not _is_comment(lines[number]):
            missing = "id" if "id" not in columns else "frame or time"
            raise InputError(f"line {number + 1}: the header has no column called {missing}")
    named = [
        n
        for n in range(first)
        if not _is_comment(lines[n])
        and len(_split(lines[n], separator)) == len(_split(lines[first], separator))
    ]
    if needs_header or separator not in " \t" or named:
        place = f"line {named[-1] + 1}" if named else f"above line {first + 1}"
        found = ", ".join(cell.strip() for cell in _split(lines[named[-1]], separator))[:80] if named else ""
        raise InputError(
            f"{place}: a header must name the columns id, frame or time, x and y"
            + f"; no x and y are among {found}" * bool(found)
        )
    return _ARCHIVE, first


def _rows(lines: list[str], first: int, separator: str) -> Iterator[tuple[int, list[str]]]:
    repeated = set(lines[:first])  # files joined end to end repeat their heads
    for number in range(first, len(lines)):
        line = lines[number]
        if line[:1].isdigit() or not (
            _is_comment(line) or line in repeated or _TOTAL.match(line) or not line.strip(f' \t"{separator}')
        ):
            yield number + 1, _split(line, separator)


def _picked(row: list[str], columns: Columns, roles: tuple[str, ...]) -> list[str]:
    return [row[columns[role][0]] for role in roles if role in columns and columns[role][0] < len(row)]


def _read_rows(
    lines: list[str], first: int, separator: str, columns: Columns, mark: str
) -> tuple[dict, np.ndarray, np.ndarray, dict[int, str]]:
    rows, needed = _rows(lines, first, separator), 1 + max(index for index, _ in columns.values())
    parts: dict[str, list] = {role: [] for role in (*columns, "line")}
    names: dict[str, int] = {}
    width = max(len(_split(line, separator)) for line in lines[: max(1, first)])
    while batch := list(islice(rows, _BATCH)):
        places = [number for number, _ in batch]
        for number, row in batch:
            if len(row) < needed:
                raise InputError(
                    f"line {number}: {len(row)} column(s) where {needed} are needed: '{lines[number - 1].strip()[:50]}'"
                )
            if separator == "," and len(row) > width and "".join(row[width:]).strip():
                raise InputError(
                    f"line {number}: more columns than the header has; a decimal comma needs quotes or semicolons"
                )
        parts["line"].append(np.array(places))
        for role, (index, _) in columns.items():
            cells = [row[index] for _, row in batch]
            if role == "id":
                parts[role].append(np.array([names.setdefault(cell.strip(), len(names)) for cell in cells]))
            elif role == "time" and looks_like_clock(cells[0]):
                parts[role].append(parse_clock(cells, places))
            else:
                parts[role].append(parse_column(cells, mark, role, places))
    numbers = {role: np.concatenate(arrays) for role, arrays in parts.items()}
    codes, places = numbers.pop("id"), numbers.pop("line")
    if "" in names:
        raise InputError(f"line {places[(codes == names['']).argmax()]}: the id is empty")
    if all(map(looks_numeric, names)):  # numbers are kept; names are numbered in order of appearance
        ids = parse_column(list(names), mark, "id", places[np.unique(codes, return_index=True)[1]].tolist())
        if ((ids == ids.round()) & (np.abs(ids) < 2**53)).all():
            return numbers, ids.astype(np.int64)[codes], places, {}
    return numbers, codes, places, {code: re.sub(r"^'(?=[-=+@])", "", name) for name, code in names.items()}


def _listed_names(head: list[str]) -> dict[int, str]:
    """As our own archive text lists them, in its one line of names."""
    for line in head:
        with suppress(ValueError, AttributeError):
            if line.startswith(NAMES_LINE):
                return {
                    int(key): str(name) for key, name in json.loads(line.removeprefix(NAMES_LINE)).items()
                }
    return {}


def _read_notes(samples: Samples, head: list[str], columns: Columns) -> None:
    """Unit and frame rate, from the header and the lines above it."""
    text = "\n".join(line for line in head if not line.startswith(NAMES_LINE)).lower()
    if found := re.search(
        r"(?:frame\s*_?rate|fps)[^\d\n]{0,12}(\d+(?:[.,]\d+)?)|(\d+(?:[.,]\d+)?) *fps", text
    ):
        samples.fps = float((found[1] or found[2]).replace(",", "."))
    stated = {columns[axis][1] for axis in "xy"} - {""}
    if strange := [unit for unit in stated if not unit_named(unit)]:
        samples.notes.append(f"The header's unit '{strange[0]}' is not known.")
        return
    words = stated or re.findall(
        r"(?:\bx/|\bunits?\W{1,3}|\b(?:coordinates?|positions?|lengths?|x|y)\b[^\n]{0,30}?\bin |^#\s*in )([a-z]+)\b",
        text,
        re.M,
    )
    units = {unit_named(word) for word in words} - {""} - ({"in"} if not stated else set())
    if len(units) > 1:
        raise InputError(f"its header gives more than one unit: {' and '.join(sorted(units))}")
    samples.unit = next(iter(units), "")
