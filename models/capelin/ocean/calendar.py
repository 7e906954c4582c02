"""The days at which a file's planes hold. Day 0 is 1 January of the run's year."""

import re
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from ...core.errors import InputError
from ...core.frame import Array
from .netcdf import Variable

YEAR = 365
_MONTHS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_MID_MONTHS = _MONTHS.cumsum() - _MONTHS / 2
_NAMES = "January February March April May June July August September October November December".split()  # noqa: SIM905
_DAYS = {
    "second": 1 / 86400,
    "sec": 1 / 86400,
    "minute": 1 / 1440,
    "hour": 1 / 24,
    "day": 1.0,
    "month": 365.2425 / 12,
}
_SINCE = r"([a-z]+?)s? since (\d{1,4})-(\d\d?)-(\d\d?)(?:[ t](\d\d?)(?::(\d\d?))?)?"
_FIXED_YEARS = {"noleap": 365, "365_day": 365, "360_day": 360, "all_leap": 366, "366_day": 366}


class Calendar(NamedTuple):
    days: Array
    repeats: bool = True  # as a climatology does, every year
    year: int = 0

    def around(self, day: float) -> tuple[int, int, float]:
        """The planes before and after this day, and the share of the later."""
        count = len(self.days)
        if self.repeats:
            ring = np.r_[self.days, self.days[0] + YEAR]
            place = float(np.interp((day - ring[0]) % YEAR + ring[0], ring, np.arange(count + 1)))
            return int(place) % count, (int(place) + 1) % count, place % 1
        place = float(np.interp(day, self.days, np.arange(count)))
        return int(place), min(int(place) + 1, count - 1), place % 1


def day_in_words(day: float, year: int = 0) -> str:
    whole = int(np.floor(day + 1e-9))
    found = date(year, 1, 1) + timedelta(whole) if year else date(2001, 1, 1) + timedelta(whole % YEAR)
    return f"{found.day} {_NAMES[found.month - 1]}" + f" {found.year}" * bool(year)


def calendar_of(variable: Variable, year: int, first: float, last: float) -> Calendar:
    """For a run from day `first` to day `last`. With no `year`, the first one in which that fits."""
    times, since = variable.times, re.match(_SINCE, variable.clock["units"])
    if len(times) == 1:
        return Calendar(np.zeros(1))
    if not (np.diff(times) > 0).all():
        raise InputError("its times must rise, and none may be missing")
    if not (since and since[1] in _DAYS):
        if len(times) != 12:
            raise InputError(
                f"its time is in '{variable.clock['units']}', and not as 'days since 2000-01-01'"
            )
        return Calendar(_MID_MONTHS)
    days = _ordinals(times, since, variable.clock["calendar"])
    monthly = bool((np.abs(np.diff(days) - 30) < 3).all())
    if np.ptp(days) < 366 and (variable.clock["climatology"] or days[0] < 3 * YEAR):
        if monthly and len(days) == 12:
            return Calendar(_MID_MONTHS)
        return Calendar(days - _new_year(_year_of(days[0])))
    if not _new_year(1000) < days[0] < days[-1] < _new_year(9000):
        raise InputError("its times do not lie between the years 1000 and 9000")
    if monthly and all(
        date.fromordinal(int(day)).day == 1 for day in days
    ):  # means, stamped with their start
        days = days + np.r_[np.diff(days), 30.5] / 2
    low, high = days[0] - 0.55 * (days[1] - days[0]), days[-1] + 0.55 * (days[-1] - days[-2])
    for tried in [year] if year else range(_year_of(low) - 1, _year_of(high) + 2):
        if low <= _new_year(tried) + first and _new_year(tried) + last <= high:
            return Calendar(days - _new_year(tried), False, tried)
    start, end = (date.fromordinal(int(day)) for day in days[[0, -1]])
    raise InputError(
        f"it covers {start} to {end}, but the run lasts from {day_in_words(first, year)} to "
        f"{day_in_words(last, year)}; change start_day, end_day or year"
    )


def _new_year(year: int) -> int:
    return date(year, 1, 1).toordinal()


def _year_of(day: float) -> int:
    return date.fromordinal(max(1, int(day))).year


def _ordinals(times: Array, since: re.Match[str], calendar: str) -> Array:
    year, month, day, hour, minute = (int(part or 0) for part in since.groups()[1:])
    length = _FIXED_YEARS.get(calendar)
    passed = (
        times * (length / 12 if length and since[1] == "month" else _DAYS[since[1]])
        + hour / 24
        + minute / 1440
    )
    if not length:
        julian = 2 * (year < 1000 and calendar != "proleptic_gregorian" and passed[0] > 600_000)
        return date(max(1, year), month, 1).toordinal() + day - 1 + passed - julian
    before = 30 * (month - 1) if length == 360 else _MONTHS[: month - 1].sum()
    years, rest = np.divmod(before + day - 1 + passed, length)
    starts = np.array([_new_year(int(np.clip(year + count, 1, 9999))) for count in years])
    return starts + rest * YEAR / length
