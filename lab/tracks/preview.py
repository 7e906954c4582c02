"""What a user needs to see of a file to say how it reads: its first rows, our best guess, and its paths."""

import re
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from ...models.core.errors import InputError
from ...models.core.frame import Array
from .formats.headerless import guess_columns
from .reading import files_of, read_samples, tables_in
from .samples import Choices
from .tables.dates import looks_like_moment
from .tables.headers import find_roles, headers, no_header

_ROWS, _COLUMNS = 7, 200
_PATHS, _POINTS = 60, 400


@dataclass
class Preview:
    rows: list[list[str]] = field(default_factory=list)
    columns: list[str] = field(default_factory=list)  # their titles, if roles can be given to them
    guess: dict[str, str] = field(default_factory=dict)  # each role's column, counted from 1
    is_understood: bool = False  # the readers find the columns by themselves
    has_dates: bool = False
    has_parts: bool = False


def preview_of(files: list[Path]) -> Preview:
    """Raises `InputError` if the file is such that no answer of the user's could help."""
    preview, found, tables = Preview(), "", tables_in(files_of(files)[0])
    try:
        samples = read_samples(files)
        preview.is_understood, preview.has_parts, found = True, "position" in samples.columns, samples.format
    except InputError:
        if not tables:
            raise
    for table in tables[:1]:
        fitting = [
            header for header in headers(table) if len(header.columns) >= len(table.cells(table.first)) - 1
        ]
        header = next(iter(fitting), no_header(table))
        roles = {}
        for candidate in fitting:
            with suppress(InputError):
                if not roles and {"x", "y"} <= (own := find_roles(candidate, {})).keys():
                    header, roles = candidate, own
        first = max(0, header.line if header.line >= 0 else table.first, table.first - 4)
        preview.rows = [
            table.cells(line)[:_COLUMNS] for line in range(first, min(first + _ROWS, len(table.head)))
        ]
        preview.has_dates = any(map(looks_like_moment, table.cells(table.first)))
        if preview.has_parts:
            break
        preview.columns = [column.title for column in header.columns[:_COLUMNS]]
        preview.guess = {role: str(column.index + 1) for role, column in roles.items() if role != "date"}
        if not roles and not (preview.is_understood and fitting):
            with suppress(InputError):
                preview.guess = Choices(columns=guess_columns(table)[0]).named()
        if "TRex" in found:
            preview.guess = {}
    return preview


def paths_of(ids: Array, moments: Array | None, position: Array) -> list[Array]:
    """Some of the tracks, thinned, each (points, 2)."""
    some = np.unique(ids[:: 1 + len(ids) // 100_000])
    rows = np.flatnonzero(
        np.isin(ids, some[:: 1 + len(some) // _PATHS]) & np.isfinite(position[:, :2]).all(axis=1)
    )
    rows = rows[np.lexsort((rows if moments is None else moments[rows], ids[rows]))]
    tracks = np.split(rows, np.flatnonzero(np.diff(ids[rows])) + 1)
    return [position[track[:: 1 + len(track) // _POINTS], :2] for track in tracks if len(track)]


def without_flags(message: str) -> str:
    """A message for the dialog, whose entries take the place of the command's flags."""
    for pattern, words in (
        (r",? as --columns \S+\w|: --columns \S+\w", ""),
        (r"--unit m, cm, mm or px|--unit", "the unit"),
        (r"--fps", "the frames per second"),
        (r"--dates dmy or --dates mdy", "their order"),
        (r"--columns: ", ""),
        (r"--columns", "the columns"),
    ):
        message = re.sub(pattern, words, message)
    return message
