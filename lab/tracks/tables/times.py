"""Which columns of a table tell the time, and what they say."""

import re
from collections.abc import Mapping

import numpy as np

from ....models.core.errors import InputError
from ....models.core.frame import Array
from ...files.units import DEGREES
from ..samples import Choices, Samples
from .dates import DAY, looks_like_moment, parse_moments, past_midnight
from .headers import FRAMES, SECONDS, Column, Header
from .table import Columns, Table

_SERIAL_DAYS = (15_000, 80_000)  # the years 1941 to 2119, as a spreadsheet counts them
_CALENDAR = {"year": "year|yr|yyyy", "month": "month|mon", "day": "day"}
_CLOCK = {"hour": "hours?|hr|hh", "minute": "minutes?|min", "second": "seconds?|secs?"}


class Times:
    """`numeric` and `written` are the columns to read, as numbers and as text, by role."""

    def __init__(self, table: Table, header: Header, roles: Mapping[str, Column], choices: Choices) -> None:
        self._order, self._on_globe = choices.dates, "x" in roles and roles["x"].unit == DEGREES
        roles = {role: column for role, column in roles.items() if role in ("frame", "time", "date")}
        if "time" in roles and roles["time"].unit in FRAMES:
            roles["frame"] = roles.pop("time")
        cells = _first_cells(table, roles["time"]) if "time" in roles else []
        is_written = any(map(looks_like_moment, cells))
        parts = {
            part: column for part, name in (_CALENDAR | _CLOCK).items() if (column := header.called(name))
        }
        in_parts = _CALENDAR.keys() <= parts.keys() and not choices.named().keys() & {"frame", "date"}
        if in_parts and is_written:
            self.numeric, self.written = {part: parts[part] for part in _CALENDAR}, {"time": roles["time"]}
            return
        if in_parts and "time" not in choices.named() and roles.get("time") in (None, *parts.values()):
            self.numeric, self.written = parts, {}
            return
        if (
            self._on_globe
            and "date" in roles
            and cells
            and all(re.fullmatch(r"\d{6}(\.\d+)?", c) for c in cells)
        ):
            is_written = True  # as HHMMSS
        if "date" in roles and not is_written:
            date = roles.pop("date")  # beside frames or seconds it only labels the recording
            if not roles:
                roles["time"], is_written = date, any(map(looks_like_moment, _first_cells(table, date)))
        self.written = {role: column for role, column in roles.items() if is_written and role != "frame"}
        self.numeric = {role: column for role, column in roles.items() if role not in self.written}

    def fill(self, samples: Samples, found: Columns) -> None:
        """Give the samples their frames and times."""
        numbers = {
            role: _checked(found.numbers[column.index], role, samples)
            for role, column in self.numeric.items()
        }
        samples.columns |= {role: str(column) for role, column in (self.numeric | self.written).items()}
        samples.frame = numbers["frame"].astype(np.int64) if "frame" in numbers else None
        if self.written:
            samples.time = self._written(found, samples, numbers)
        elif "year" in numbers:
            hours, minutes, seconds = (numbers.get(part, 0) for part in _CLOCK)
            samples.time = DAY * _days(numbers, samples) + 3600 * hours + 60 * minutes + seconds
        elif "time" in numbers:
            self._from_numbers(samples, numbers["time"], self.numeric["time"])

    def _written(self, found: Columns, samples: Samples, numbers: Mapping[str, Array]) -> Array:
        column = found.words[self.written["time"].index]
        cells = [re.sub(r"^(\d\d)(\d\d)(\d\d(\.\d+)?)$", r"\1:\2:\3", cell) for cell in column.cells]
        has_day = "year" in numbers or "date" in self.written
        seconds, dated = parse_moments(cells, column.lines, self._order, has_day)
        if dated:
            return seconds[column.rows]
        if not has_day:
            return past_midnight(samples.id, seconds[column.rows])
        if "year" in numbers:
            return DAY * _days(numbers, samples) + seconds[column.rows]
        days = found.words[self.written["date"].index]
        return (
            parse_moments(days.cells, days.lines, self._order)[0][days.rows] // DAY * DAY
            + seconds[column.rows]
        )

    def _from_numbers(self, samples: Samples, values: Array, column: Column) -> None:
        unit = column.unit or ("s" if column.name in ("seconds", "sec", "secs", "simsec", "simtime") else "")
        if not unit and _SERIAL_DAYS[0] < values.min() < _SERIAL_DAYS[1]:
            # A receiver's seconds of the day lie in this range too, but have at most three decimals.
            too_fine = self._on_globe and np.abs(values - values.round(3)).max() > 1e-9
            if too_fine or re.search("date|datum", column.name):
                samples.notes.append(f"{column} is taken as a spreadsheet's dates, which count days.")
                samples.time = (values * DAY).round(2)
                return
        if unit and unit not in SECONDS:
            raise InputError(
                f"the time column is in '{unit}'; say which of s, ms, min or h that is, as --columns time=NAME:s"
            )
        factor = SECONDS.get(unit, 1.0)
        samples.time, samples.in_seconds = values if factor == 1 else values * factor, bool(unit)


def _first_cells(table: Table, column: Column) -> list[str]:
    rows = (table.cells(line) for line in range(table.first, min(table.first + 5, len(table.head))))
    return [row[column.index] for row in rows if column.index < len(row)]


def _days(numbers: Mapping[str, Array], samples: Samples) -> Array:
    year, month, day = (numbers[part].astype(np.int64) for part in _CALENDAR)
    if (bad := (year < 0) | (year > 9999) | (month < 1) | (month > 12) | (day < 1) | (day > 31)).any():
        raise InputError(f"{samples.place(int(bad.argmax()))}: its year, month and day are no date")
    months = 12 * (np.where(year < 100, year + 2000, year) - 1970) + month - 1
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(float) + day - 1


def _checked(values: Array, role: str, samples: Samples) -> Array:
    limit = 1e15 if role == "frame" else 1e19
    bad = ~((-limit < values) & (values < limit))
    if role == "frame":
        bad |= values != values.round()
    if bad.any():
        value = values[bad.argmax()]
        raise InputError(
            f"{samples.place(int(bad.argmax()))}: {role} must be {'a whole number' if role == 'frame' else 'a number'}, "
            f"not {'empty' if np.isnan(value) else f'{value:g}'}"
        )
    return values
