"""Dates and times of day, as people and loggers write them."""

import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from ....models.core.errors import InputError
from ....models.core.frame import Array

DAY = 86400
_CLOCK = re.compile(
    r"(?<![\d+:])(\d{1,3}):(\d\d)(?::(\d\d))?(?:[.,](\d+))?\s*([ap])?(?(5)\.?\s?m\.?)\s*(?:z|utc|gmt)?\s*(?:([+-])(\d\d?):?(\d\d)?)?\s*(?:z|utc|gmt|[a-z]{2,3}t)?$"
)
_DATE = re.compile(
    r"(?![\d.]+e-\d+$)\d{1,4}\s?[-./年]\s?\w{1,9}\s?[-./月]\s?\d{1,4}|\d{1,2}\.? [^\W\d]{3,9}\.?,? \d{4}|[^\W\d]{3,9}\.? \d{1,2},? \d{4}"
)
_COMPACT = re.compile(  # as 20310412T235950Z
    r"^((?:19|20)\d\d(?:0[1-9]|1[0-2])[0-3]\d)[t_ -]?([01]\d|2[0-3])([0-5]\d)([0-5]\d)?(?=$|[.,z+-])"
)
# The first letters of the months in English, German, French, Spanish, Italian, Dutch and the Nordic languages.
_MONTHS = (
    "jan ene gen", "feb fév fev", "mar mär mrz mrt maa", "apr avr abr", "may mai mag mei maj", "jun juin giu",
    "jul juil lug", "aug aoû aou ago", "sep set", "oct okt ott", "nov", "dec dez déc dic des",
)  # fmt: skip
_EPOCH = date(1970, 1, 1).toordinal()


def looks_like_moment(cell: str) -> bool:
    cell = cell.strip().lower()
    return len(cell) < 60 and bool(_CLOCK.search(cell) or _DATE.match(cell) or _COMPACT.match(cell))


def parse_moments(
    cells: Sequence[str], lines: Sequence[int], order: str = "", of_a_day: bool = False
) -> tuple[Array, bool]:
    """Seconds for each cell, and whether they hold dates. `order` is "dmy", "mdy" or empty.

    Where day and month could be swapped, and that would change the time between the rows, it must be given.
    Times `of_a_day` have their date in another column, so 10:30 is hours and minutes.
    """
    seconds, days = np.zeros(len(cells)), np.zeros(len(cells), np.int64)
    dates: dict[str, tuple[int, int]] = {}  # their numbers, and a row of each
    short: list[int] = []
    for row, cell in enumerate(cells):
        text = _COMPACT.sub(lambda at: f"{at[1]} {at[2]}:{at[3]}:{at[4] or 0:0>2}", cell.strip().lower())
        if clock := _CLOCK.search(text):
            text = text[: clock.start()].strip(" ,t_")
            seconds[row] = _seconds(clock, is_stopwatch=not text and bool(clock[4]))
            short += [row] * (not (text or clock[3] or clock[4] or clock[5]))
        elif not text:
            raise InputError(f"line {lines[row]}: the time is empty")
        days[row] = dates.setdefault(text, (len(dates), row))[0]
    if len(short) == len(cells) and not of_a_day:
        raise InputError(
            f"line {lines[0]}: '{cells[0].strip()}' may be hours and minutes, or minutes and seconds; write the times as HH:MM:SS"
        )
    if list(dates) == [""]:
        return seconds, False
    readings = {way: [_day(text, way) for text in dates] for way in ([order] if order else ["dmy", "mdy"])}
    possible = [np.array(found) for found in readings.values() if None not in found]
    if not possible:
        row = list(dates.values())[max(found.index(None) for found in readings.values())][1]
        raise InputError(
            f"line {lines[row]}: '{cells[row].strip()[:40]}' is not a date or time like the others"
        )
    if len(possible) == 2 and np.ptp(possible[0] - possible[1]):
        raise InputError(
            f"in '{next(iter(dates))}' the day or the month may come first, and that changes the intervals; give --dates dmy or --dates mdy"
        )
    return DAY * possible[0][days] + seconds, True


def _seconds(clock: re.Match[str], is_stopwatch: bool) -> float:
    first, second, third, fraction, half, sign, zone_hours, zone_minutes = clock.groups()
    hours, minutes, seconds = int(first), int(second), int(third or 0)
    if is_stopwatch and not third:  # as 01:23.4
        hours, minutes, seconds = 0, hours, minutes
    if half:
        hours = hours % 12 + 12 * (half == "p")
    zone = int(f"{sign}1") * (3600 * int(zone_hours) + 60 * int(zone_minutes or 0)) if sign else 0
    return 3600 * hours + 60 * minutes + seconds + float(f"0.{fraction or 0}") - zone


def _day(text: str, order: str) -> int | None:
    """Days since 1970, or None if the text is no date in this order."""
    numbers = re.findall(r"\d+", text)
    named = [
        n
        for word in re.findall(r"[^\W\d]{3,}", text)
        for n, starts in enumerate(_MONTHS, 1)
        if word.startswith(tuple(starts.split()))
    ]
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    if named and len(numbers) == 2:
        numbers.insert(1, str(named[-1]))
        order = "dmy"
    if len(numbers) != 3:
        return None
    year, month, day = (
        numbers if len(numbers[0]) == 4 else numbers[::-1] if order == "dmy" else (numbers[2], *numbers[:2])
    )
    century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
    try:
        return date(century + int(year), int(month), int(day)).toordinal() - _EPOCH
    except (ValueError, OverflowError):
        return None


def past_midnight(ids: Array, seconds: Array) -> Array:
    """Times of day without a date, with a day added wherever a track's clock falls back from evening to morning."""
    order = np.argsort(ids, kind="stable")
    first = np.r_[True, np.diff(ids[order]) != 0]
    jumps = np.where(first[1:], 0, np.diff(seconds[order]))
    turns = np.r_[0, (jumps < -DAY / 2).astype(int) - (jumps > DAY / 2)].cumsum()
    if not turns.any():
        return seconds
    turns -= turns[np.flatnonzero(first)][first.cumsum() - 1]
    # Each track's first row is on the day that brings it nearest to the first row of the file.
    turns += np.round((seconds[0] - seconds[order][first]) / DAY).astype(int)[first.cumsum() - 1]
    days = np.empty(len(ids))
    days[order] = turns
    return seconds + DAY * days
