"""Reads the columns that say who a row is about and when, beside those of its positions."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ....models.core.errors import InputError
from ....models.core.frame import Array
from ...files.units import unit_named
from ..samples import Choices, Samples
from .dates import DAY, looks_like_moment, parse_moments, past_midnight
from .headers import FRAMES, SECONDS, Column, Header
from .numbers import is_missing, looks_numeric
from .table import Columns, Table, Words

NAMES_LINE = "# names: "
_SERIAL_DAYS = (15_000, 80_000)  # the years 1941 to 2119, as a spreadsheet counts them


@dataclass(frozen=True)
class Rows:
    """`samples` has all but the positions, which lie in `columns`."""

    samples: Samples
    columns: Columns
    nameless: Array  # the rows whose id is empty


def read_rows(
    table: Table, header: Header, roles: Mapping[str, Column], numbers: Iterable[Column], choices: Choices, *,
    words: Iterable[Column] = (), ragged: bool = False,
) -> Rows:  # fmt: skip
    roles = {role: column for role, column in roles.items() if role in ("id", "frame", "time", "date")}
    if "time" in roles and roles["time"].unit in FRAMES:
        roles["frame"] = roles.pop("time")
    written = {
        role for role in ("time", "date") if role in roles and _holds_moments(table, header, roles[role])
    }
    if "date" in roles and (
        "time" in roles and "time" not in written or "frame" in roles and "time" not in roles
    ):
        del roles["date"]  # it labels the recording
    elif "date" in roles and "time" in roles:
        written.add("date")
    elif "date" in roles:
        roles["time"] = roles.pop("date")
    written = {"time" if "date" not in roles else role for role in written if "time" in roles}
    numeric = {column.index: column.title or f"column {column.index + 1}" for column in numbers}
    numeric |= {column.index: role for role, column in roles.items() if role != "id" and role not in written}
    textual = [column.index for role, column in roles.items() if role == "id" or role in written]
    found = table.read(header.start, numeric, [*textual, *(column.index for column in words)], ragged)

    samples = Samples(table.source, np.zeros(len(found.lines), np.int64), np.zeros((0, 2)), lines=found.lines)
    samples.notes, samples.columns = list(table.notes), {role: str(column) for role, column in roles.items()}
    nameless = np.zeros(len(found.lines), bool)
    if "id" in roles:
        samples.id, samples.names, nameless = _ids(found.words[roles["id"].index])
    if "frame" in roles:
        samples.frame = _checked(found.numbers[roles["frame"].index], "frame", samples)
    if written:
        samples.time = _moments(found, roles, samples.id, choices.dates)
    elif "time" in roles:
        _set_time(samples, _checked(found.numbers[roles["time"].index], "time", samples), roles["time"])
    samples.fps = stated_rate(table, header)
    return Rows(samples, found, nameless)


def _holds_moments(table: Table, header: Header, column: Column) -> bool:
    rows = (table.cells(line) for line in range(table.first, min(table.first + 5, len(table.head))))
    return any(column.index < len(row) and looks_like_moment(row[column.index]) for row in rows)


def _checked(values: Array, role: str, samples: Samples) -> Array:
    if (
        bad := ~(np.abs(values) < 1e19)
        | ((role == "frame") and (values != values.round()) | (np.abs(values) > 1e15))
    ).any():
        value = values[bad.argmax()]
        raise InputError(
            f"{samples.place(int(bad.argmax()))}: {role} must be {'a whole number' if role == 'frame' else 'a number'}, "
            f"not {'empty' if np.isnan(value) else f'{value:g}'}"
        )
    return values


def _set_time(samples: Samples, values: Array, column: Column) -> None:
    unit = column.unit or ("s" if column.name in ("seconds", "sec", "secs", "simsec", "simtime") else "")
    if not unit and re.search("date|datum", column.name) and _SERIAL_DAYS[0] < values.min() < _SERIAL_DAYS[1]:
        samples.notes.append(f"{column} is taken as a spreadsheet's dates, which count days.")
        samples.time = (values * DAY).round(3)
        return
    if unit and unit not in SECONDS:
        raise InputError(
            f"the time column is in '{unit}'; say which of s, ms, min or h that is, as --columns time=NAME:s"
        )
    samples.time, samples.in_seconds = values * SECONDS.get(unit, 1.0), bool(unit)


def _moments(found: Columns, roles: Mapping[str, Column], ids: Array, order: str) -> Array:
    column = found.words[roles["time"].index]
    seconds, dated = parse_moments(column.cells, column.lines, order)
    if dated:
        return seconds[column.rows]
    if "date" not in roles:
        return past_midnight(ids, seconds[column.rows])
    days = found.words[roles["date"].index]
    return parse_moments(days.cells, days.lines, order)[0][days.rows] // DAY * DAY + seconds[column.rows]


def _ids(column: Words) -> tuple[Array, dict[int, str], Array]:
    """Whole numbers are kept. Names are numbered in the order in which they appear."""
    empty = np.array([is_missing(cell) for cell in column.cells])
    texts = [cell.replace(",", ".") if looks_numeric(cell) else "x" for cell in column.cells]
    try:
        values = np.array([-1 if gone else float(text) for text, gone in zip(texts, empty, strict=True)])
        if ((values == values.round()) & (np.abs(values) < 2**53)).all():
            return values.astype(np.int64)[column.rows], {}, empty[column.rows]
    except ValueError:
        pass
    names = {
        code: re.sub(r"^'(?=[-=+@])", "", cell) for code, cell in enumerate(column.cells) if not empty[code]
    }
    return column.rows, names, empty[column.rows]


def _preamble(table: Table, header: Header) -> str:
    return "\n".join(line for line in table.head[: header.start] if not line.startswith(NAMES_LINE)).lower()


def stated_rate(table: Table, header: Header) -> float:
    lines = [
        line
        for number, line in enumerate(_preamble(table, header).split("\n"))
        if number != header.line or header.is_comment
    ]
    found = re.search(
        r"(?:frame\s*_?rate|fps)[^\d\n]{0,12}(\d+(?:[.,]\d+)?)|(\d+(?:[.,]\d+)?) *fps", "\n".join(lines)
    )
    return float((found[1] or found[2]).replace(",", ".")) if found else 0.0


def set_unit(samples: Samples, table: Table, header: Header, axes: Iterable[Column]) -> None:
    """From the titles of the positions' columns, or else from the lines above them."""
    stated = {column.unit for column in axes} - {""}
    if strange := [unit for unit in stated if not unit_named(unit)]:
        samples.notes.append(f"The header's unit '{strange[0]}' is not known.")
        return
    pattern = r"(?:\bx/|\bunits?\W{1,3}|\b(?:coordinates?|positions?|lengths?|x|y)\b[^\n]{0,30}?\bin |^#\s*in )([a-z]+)\b"
    units = {unit_named(word) for word in stated or re.findall(pattern, _preamble(table, header), re.M)}
    units -= {""} if stated else {"", "in"}
    if len(units) > 1:
        raise InputError(f"its header gives more than one unit: {' and '.join(sorted(units))}")
    samples.unit = next(iter(units), "")
