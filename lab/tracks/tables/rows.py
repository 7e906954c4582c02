"""Reads the columns that say who a row is about and when, beside those of its positions."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from ....models.core.errors import InputError
from ....models.core.frame import Array
from ...files.units import unit_named
from ..samples import Choices, Samples
from .headers import Column, Header
from .numbers import is_missing, looks_numeric
from .table import Columns, Table, Words
from .times import Times

NAMES_LINE = "# names: "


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
    times, who = Times(table, header, roles, choices), roles.get("id")
    numeric = {column.index: column.title or f"column {column.index + 1}" for column in numbers}
    numeric |= {column.index: role for role, column in times.numeric.items()}
    textual = [column.index for column in (who, *times.written.values(), *words) if column]
    found = table.read(header.start, numeric, textual, ragged)

    samples = Samples(table.source, np.zeros(len(found.lines), np.int64), np.zeros((0, 2)), lines=found.lines)
    samples.notes, nameless = list(table.notes), np.zeros(len(found.lines), bool)
    if who:
        samples.id, samples.names, nameless = _ids(found.words[who.index])
        samples.columns["id"] = str(who)
    times.fill(samples, found)
    samples.fps = stated_rate(table, header)
    return Rows(samples, found, nameless)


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
