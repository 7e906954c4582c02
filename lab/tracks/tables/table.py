"""A table in text: where its rows begin, what parts its cells, and its columns as arrays."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice

import numpy as np

from ....models.core.errors import InputError
from ....models.core.frame import Array
from ...files.phrases import counted
from ...files.reading import decoded
from ..samples import check_rows
from .dates import looks_like_moment
from .numbers import check_not_all_thousands, decimal_mark, is_missing, looks_numeric, parse_numbers
from .scanning import note_first_rows, scan, word_hashes

HEAD = 400  # lines in which the table must begin
_TOTALS = word_hashes(
    ["total", "totals", "subtotal", "subtotals", "grand", "sum", "summe", "mean", "average", "gesamt"]
)
_WIDEST = 60  # cells of a line that decide the separator


def is_comment(line: str) -> bool:
    return line.lstrip(' \t"').startswith(("#", "%", "//", "```", "*"))


def split(line: str, separator: str) -> list[str]:
    if '"' not in line:
        return line.split() if separator == " " else line.split(separator)
    try:
        line = line.strip().replace("\t", " ") if separator == " " else line
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return [line]


@dataclass(frozen=True)
class Words:
    """A column of text: its different cells, and for each row which of them it holds."""

    cells: list[str]
    rows: Array
    lines: list[int]  # where each cell first stands


@dataclass(frozen=True)
class Columns:
    numbers: dict[int, Array]  # by column, counted from 0
    words: dict[int, Words]
    lines: Array


class Table:
    """`head` has the first lines, and `first` is the first of them that is a row of numbers."""

    def __init__(self, data: bytes, source: str = "table") -> None:
        self.source, self.notes = source, list[str]()
        self._data = data if data.endswith(b"\n") else data + b"\n"
        pieces = np.array_split(np.frombuffer(self._data, np.uint8), 1 + len(data) // 2**20)
        self._count = sum(int(np.count_nonzero(piece == ord("\n"))) for piece in pieces)
        check_rows(self._count - HEAD)
        self._raw = list(islice(io.BytesIO(self._data), HEAD))
        self.head = [decoded(line[:-1])[0] for line in self._raw]
        self.separator, self.first = _find_rows(self.head)

    def cells(self, line: int) -> list[str]:
        return [cell.strip() for cell in split(self.head[line], self.separator)]

    def read(
        self, start: int, numbers: Mapping[int, str], words: Iterable[int] = (), ragged: bool = False
    ) -> Columns:
        """The rows from line `start` on. `numbers` names its columns for messages. `ragged` rows may end early."""
        wanted = [*numbers, *words]
        slots, offset = np.full(max(wanted) + 1, -1), sum(map(len, self._raw[:start]))
        slots[wanted] = np.arange(len(wanted))
        mark = decimal_mark(islice(self._cells_in(offset, list(numbers)), 60_000), self.separator)
        data, as_text = np.frombuffer(self._data, np.uint8)[offset:], np.arange(len(wanted)) >= len(numbers)
        most = self._count - start
        values, codes = np.full((len(numbers), most), np.nan), np.zeros((len(wanted), most), np.int32)
        shapes = np.empty((3, most), np.int32)
        count, spans = scan(
            data, start + 1, ord(self.separator), ord(mark), slots, as_text, _TOTALS, values, codes, shapes
        )
        values, codes, shapes = values[:, :count], codes[:, :count], shapes[:, :count]
        texts = ["", *(self._text(offset + first, offset + end) for first, end in spans)]
        # Files that were joined end to end repeat their heads.
        if len(suspects := np.flatnonzero(codes[: len(numbers)].any(axis=0) | (shapes[1] < len(slots)))):
            repeats = suspects[np.isin(shapes[0, suspects], self._repeats_of_head(start, offset))]
            if len(repeats):
                values, codes, shapes = (np.delete(a, repeats, axis=1) for a in (values, codes, shapes))
        lines, cells, filled = shapes
        if not len(lines):
            raise InputError("it has a header, but no rows")
        self._check_widths(start, lines, cells, filled, 1 if ragged else len(slots))
        for slot, name in enumerate(numbers.values()):
            if len(odd := np.flatnonzero(codes[slot])):
                found = _words(texts, codes[slot, odd], lines[odd])
                if np.isnan(values[slot]).all():
                    check_not_all_thousands(found.cells, mark, name, found.lines)
                values[slot, odd] = parse_numbers(found.cells, mark, name, found.lines)[found.rows]
        return Columns(
            dict(zip(numbers, values, strict=False)),
            {wanted[slot]: _words(texts, codes[slot], lines) for slot in range(len(numbers), len(wanted))},
            lines,
        )

    def _text(self, first: int, end: int) -> str:
        text, is_legacy = decoded(self._data[first:end])
        if is_legacy and not self.notes:
            self.notes.append(
                f"The file is not UTF-8, so words such as '{text[:30]}' are read as Western Windows text."
            )
        return text.replace('""', '"').replace("\n", " ").strip()

    def _cells_in(self, offset: int, columns: list[int]) -> Iterator[str]:
        stream = io.BytesIO(self._data)
        stream.seek(offset)
        for line in (decoded(raw)[0] for raw in stream):
            row = [] if is_comment(line) else split(line.rstrip("\n"), self.separator)
            yield from (row[column] if column < len(row) else "" for column in columns)

    def _repeats_of_head(self, start: int, offset: int) -> list[int]:
        places = []
        for raw in {line for line in self._raw[:start] if line.strip() and not is_comment(decoded(line)[0])}:
            at = offset - 1
            while (at := self._data.find(b"\n" + raw, at)) >= 0:
                places.append(at := at + 1)
        numbers, line, before = [], 1, 0
        for at in sorted(places):
            line, before = line + self._data.count(b"\n", before, at), at
            numbers.append(line)
        return numbers

    def _check_widths(self, start: int, lines: Array, cells: Array, filled: Array, needed: int) -> None:
        if (short := cells < needed).any():
            line = int(lines[short.argmax()])
            text = decoded(next(islice(io.BytesIO(self._data), line - 1, None)))[0].strip()[:50]
            raise InputError(
                f"line {line}: {counted(cells[short.argmax()], 'column')} where {needed} are needed: '{text}'"
            )
        width = max(len(self.cells(line)) for line in range(max(1, start)))
        if self.separator == "," and (long := filled > max(width, needed)).any():
            raise InputError(
                f"line {lines[long.argmax()]}: more columns than the header has; a decimal comma needs quotes or semicolons"
            )


def _words(texts: list[str], codes: Array, lines: Array) -> Words:
    first = np.full(len(texts), -1)
    note_first_rows(np.ascontiguousarray(codes), first)
    used = np.flatnonzero(first >= 0)
    used = used[np.argsort(first[used])]
    place = np.zeros(len(texts), np.int64)
    place[used] = np.arange(len(used))
    return Words([texts[code] for code in used], place[codes], lines[first[used]].tolist())


def _find_rows(head: list[str]) -> tuple[str, int]:
    """The separator that gives the most rows of numbers, and the first such row."""
    best: tuple[int, str, int] = (0, "", 0)
    for separator in ";\t|, ":
        rows = []
        for number, line in enumerate(head):
            cells = [] if is_comment(line) else split(line[:4000], separator)[:_WIDEST]
            if len(cells) < 3:
                continue
            numeric = sum(looks_numeric(cell) or looks_like_moment(cell) for cell in cells)
            if numeric >= 3 or (numeric and numeric + sum(map(is_missing, cells)) >= max(3, len(cells) - 1)):
                rows.append(number)
        if len(rows) > 1.2 * best[0]:  # a later separator must do clearly better
            best = len(rows), separator, rows[0]
    if not best[0]:
        raise InputError(f"no rows of id, frame or time, x and y were found in its first {HEAD} lines")
    return best[1], best[2]
