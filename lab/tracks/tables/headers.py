"""The line that names a table's columns, and which column is what."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from ....models.core.errors import InputError, unknown
from ...files.units import DEGREES, METRES, PIXELS, unit_named
from ..samples import NONE
from .numbers import is_missing, looks_numeric
from .table import Table, is_comment, split

SECONDS = {
    "s": 1.0,
    "sec": 1.0,
    "secs": 1.0,
    "second": 1.0,
    "seconds": 1.0,
    "ms": 1e-3,
    "msec": 1e-3,
    "us": 1e-6,
    "μs": 1e-6,
}
SECONDS |= {"ns": 1e-9, "min": 60.0, "minutes": 60.0, "h": 3600.0, "hours": 3600.0, "days": 86400.0}
FRAMES = ("frame", "frames")
_WHO = "pers(on)?|ped(estrian)?|agent|track(ing|let)?|fish|animal|object|individual|particle|trajectory|traj|bird|cell|subject|bat|ant"
_WHERE = "pos(ition)?|cent(re|er|roid)|coord(inate)?|coordcent|loc(ation)?|world|body"
# For each role, patterns for a name's letters and digits, from the least to the most telling.
_NAMES = {
    "id": (
        r"name|no|tid|tag(localidentifier|id)?|(device|collar|logger)(id)?",
        r"id",
        rf"({_WHO})(id|n|no|nr|num(ber)?|name|index|idx)?|id({_WHO})|identity",
        r"individuallocalidentifier",
    ),
    "frame": (r"(time)?step|slice(n|no)?|imagenumber", r"fr(ames?)?(id|no|nr|num(ber)?|index|idx)?"),
    "time": (
        r"(utc|gps|gmt|local|acquisition|trial|recording|fix)(date)?time|(date)?time(utc|gmt)|timestamps?|datumzeit|dateandtime",
        r"t|(sim)?time|simsec|seconds|secs?|datetime|(uhr)?zeit|temps|tiempo|heure|hora|positiont",
    ),
    "date": (r"(utc|gps|gmt|local)?date(utc|gmt)?|datum|fecha|day",),
    **{
        axis: (
            rf"{axis}(splined|smooth(ed)?|filtered|interp(olated)?|raw)",
            rf"({_WHERE})?{axis}({_WHERE})?",
            axis,
        )
        for axis in "xyz"
    },
}
_NAMES["x"] += (r"(utm)?easting", r"(location|gps|decimal)?(lon|long|longitude|lng)")
_NAMES["y"] += (r"(utm)?northing", r"(location|gps|decimal)?(lat|latitude)")
_NAMES["z"] = ("depth|altitude", *_NAMES["z"])


@dataclass(frozen=True)
class Column:
    index: int
    title: str  # as it is written
    words: tuple[str, ...]  # in lower case, without the unit
    unit: str

    @property
    def name(self) -> str:
        return "".join(self.words)

    def __str__(self) -> str:
        return f"'{self.title}'" if self.title else f"column {self.index + 1}"


@dataclass(frozen=True)
class Header:
    line: int  # counted from 0; -1 if the table has none
    start: int  # of the rows
    columns: list[Column] = field(default_factory=list)
    is_comment: bool = False

    def called(self, pattern: str) -> Column | None:
        return next((column for column in self.columns if re.fullmatch(pattern, column.name)), None)


def is_unit(word: str) -> bool:
    return bool(unit_named(word)) or word in SECONDS or word in FRAMES


def column_of(index: int, title: str, unit: str = "") -> Column:
    text = re.sub(r"-pid\d+$", "", unicodedata.normalize("NFKC", title).lower().strip())  # Vadere's suffix
    if marked := re.fullmatch(r"(.*?[^\s(\[/])\s*(?:[(\[]\s*(?:in )?([^)\]]*)[)\]]|/([^/]+))", text):
        text, unit = marked[1], (marked[2] or marked[3] or "").strip()
    words = re.findall(r"[^\W_]+", text)
    if len(words) > 1 and not unit and is_unit(words[-1]) and words[-1] not in FRAMES:
        unit = words.pop()
        words = words[:-1] if words[-1] == "in" and len(words) > 1 else words
    return Column(index, title.strip(), tuple(words), unit)


def headers(table: Table) -> Iterator[Header]:
    """Each line above the numbers, from the lowest up, as if it were the header."""
    for number in reversed(range(table.first)):
        line, separator = table.head[number], table.separator
        text = re.sub(r"^\$\w+:", "", line.lstrip("#%/ "))  # Viswalk puts the table's name in front
        if separator not in text or separator == " ":  # a comment may use blanks whatever the rows use
            separator, text = " ", re.sub(r"\s+(?=[(\[])", "", text)
        titles, start, units = split(text, separator), table.first, dict[int, str]()
        if (
            line[:1] == table.head[start][:1] == '"'
            and len(table.cells(start)) == len(titles) + 1
            and table.separator in " \t"
        ):
            titles.insert(0, "")  # R's row names
        for below in range(number + 1, table.first) if not is_comment(line) else ():
            cells = [] if is_comment(table.head[below]) else table.cells(below)
            if any(map(looks_numeric, cells)):  # a row of data, with faulty numbers
                start = below
                break
            bare = (cell.strip(" ()[]").lower() for cell in cells)
            units |= {index: unit for index, unit in enumerate(bare) if is_unit(unit) and unit not in FRAMES}
        if not all(map(is_missing, titles)):
            columns = [column_of(index, title, units.get(index, "")) for index, title in enumerate(titles)]
            yield Header(number, start, columns, is_comment(line))


def no_header(table: Table) -> Header:
    return Header(
        -1, table.first, [Column(index, "", (), "") for index in range(len(table.cells(table.first)))]
    )


def find_roles(
    header: Header, named: Mapping[str, str], wanted: tuple[str, ...] = tuple(_NAMES)
) -> dict[str, Column]:
    """The column of each role that has one. Those that the user has `named` come first."""
    roles = {
        role: _named(header, name) for role, name in named.items() if role in wanted and name.lower() != NONE
    }
    taken = {column.index for column in roles.values()}
    if len(taken) < len(roles):
        raise InputError("--columns gives one column two roles")
    clocked = roles.keys() & {"time", "frame"}
    for role in wanted:
        if role in named or (clocked and role in ("time", "frame")):
            continue
        ranked = [
            (rank, column)
            for column in header.columns
            if column.index not in taken and (rank := _rank(role, column))
        ]
        if not ranked:
            continue
        best = [column for rank, column in ranked if rank == max(rank for rank, _ in ranked)]
        if role in ("id", "x", "y", "z") and len(best) > 1:
            raise InputError(
                f"columns {best[0].index + 1} and {best[1].index + 1} could both be {role}; name the right one, as --columns {role}={best[0].index + 1}"
            )
        roles[role] = best[0]
    for axis, marks in (("x", _NAMES["x"][-2:]), ("y", _NAMES["y"][-2:])):
        for pattern, unit in zip(marks, ("m", DEGREES), strict=True):
            if axis in roles and re.fullmatch(pattern, roles[axis].name):
                roles[axis] = Column(
                    roles[axis].index,
                    roles[axis].title,
                    roles[axis].words,
                    unit_named(roles[axis].unit) or unit,
                )
    return roles


def _rank(role: str, column: Column) -> tuple[bool, bool, int] | None:
    """Which of several fitting columns is meant. Beside `track_id`, a bare `id` numbers the rows."""
    ranks = [rank for rank, pattern in enumerate(_NAMES[role]) if re.fullmatch(pattern, column.name)]
    if not ranks:
        return None
    unit = unit_named(column.unit)
    return unit in METRES or column.unit in SECONDS, unit != PIXELS, ranks[-1]


def _named(header: Header, text: str) -> Column:
    """A column by its name or number. A unit may follow a colon."""
    name, _, unit = (
        text.rpartition(":") if is_unit(text.rpartition(":")[2].lower()) and ":" in text else (text, "", "")
    )
    wanted = column_of(0, name)
    found = [column for column in header.columns if column.title == name]
    found = found or [column for column in header.columns if column.title.lower() == name.lower()]
    if not found and name.isdigit():
        if not 1 <= int(name) <= len(header.columns):
            raise InputError(f"--columns: there is no column {name}; the table has {len(header.columns)}")
        found = [header.columns[int(name) - 1]]
    found = found or [column for column in header.columns if wanted.name and column.name == wanted.name]
    if not found:
        titles = [column.title for column in header.columns if column.title]
        raise InputError(
            f"--columns: {unknown('column', name, titles) if titles else 'the table has no header, so give numbers'}"
        )
    return Column(found[0].index, found[0].title, found[0].words, unit.lower() or found[0].unit)
