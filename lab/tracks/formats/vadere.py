"""Vadere's .traj, which has a row for each footstep and no frames."""

import numpy as np

from ..samples import Choices, Samples
from ..tables.headers import Header
from ..tables.table import Table

_NAMES = ("pedestrianid", "simtime", "endtime", "startx", "starty", "endx", "endy")


def read_footsteps(table: Table, header: Header, choices: Choices) -> Samples | None:
    columns = [column for name in _NAMES if (column := header.called(name))]
    if len(columns) < len(_NAMES) or "x" in choices.named():
        return None
    found = table.read(header.start, {column.index: column.title for column in columns})
    who, start, end, x0, y0, x1, y1 = found.numbers.values()
    rows = np.lexsort((start, who))
    rows = rows[np.isfinite(who + start + end)[rows]]
    # A step that the next one cuts short ends where that one starts.
    ends = np.r_[(np.diff(who[rows]) != 0) | (end[rows][:-1] < start[rows][1:] - 1e-9), True]
    position = np.vstack([np.column_stack([x0, y0])[rows], np.column_stack([x1, y1])[rows[ends]]])
    samples = Samples(
        "Vadere's footsteps", np.r_[who[rows], who[rows[ends]]].astype(np.int64), position,
        time=np.r_[start[rows], end[rows[ends]]], unit="m", kind="people", continuous=True,
    )  # fmt: skip
    samples.notes.append(
        "The file has footsteps and no frames, so positions are interpolated along the steps."
    )
    return samples
