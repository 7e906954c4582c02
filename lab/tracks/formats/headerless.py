"""Tables without a header. Only layouts that the numbers themselves bear out are read unasked."""

from dataclasses import replace

import numpy as np

from ....models.core.errors import InputError
from ....models.core.frame import Array
from ..samples import Choices, Samples
from ..tables.headers import find_roles, no_header
from ..tables.numbers import looks_numeric
from ..tables.table import Table
from .long import samples_from

_SOME = 100_000


def read_headerless(table: Table, choices: Choices) -> Samples:
    header, named = no_header(table), choices.named()
    if not {"x", "y"} <= named.keys():
        guess, is_sure = guess_columns(table)
        if not (is_sure or choices.settled) or named:
            raise InputError(
                f"no header names its {len(header.columns)} columns; name them by number, as --columns {guess or 'id=1,time=2,x=3,y=4'}"
            )
        choices = replace(choices, columns=guess if is_sure else "id=1,frame=2,x=3,y=4")
    roles = find_roles(header, choices.named())
    if not roles.keys() & {"frame", "time", "date"}:
        raise InputError("--columns must also name the time or the frame")
    samples = samples_from(table, header, roles, choices)
    samples.format = f"a {table.source} without a header"
    if not named:
        samples.kind = "people"
        samples.notes.append(
            f"No header names the columns, so they are read as {choices.columns}. If that is wrong, give --columns."
        )
    return samples


def guess_columns(table: Table) -> tuple[str, bool]:
    """The likeliest roles, as `--columns` takes them, and whether the numbers leave no doubt."""
    cells = table.cells(table.first)[:12]
    count = next((n for n in range(4, len(cells)) if not looks_numeric(cells[n])), len(cells))
    try:
        found = table.read(table.first, {index: f"column {index + 1}" for index in range(count)})
    except InputError:
        if count < 4 or not table.cells(table.first)[0].lstrip("-").replace(".", "")[:1].isdigit():
            return "", False
        raise
    columns = [values[:_SOME] for values in found.numbers.values()]
    if count < 4 or not all(np.isfinite(values).all() for values in columns[:2]):
        return "time=1,x=2,y=3" if count == 3 else "", False
    whole, varies = (
        [bool((values == values.round()).all()) for values in columns],
        [bool(np.nanmax(v) > np.nanmin(v)) for v in columns],
    )
    # The ETH and UCY sets hold frame, id, x, z, y and three velocities, with z and its velocity all 0.
    is_eth = count == 8 and not columns[3].any() and not columns[6].any()
    x, y = (2, 4) if is_eth or (count > 4 and not varies[3] and varies[4]) else (2, 3)
    position = np.column_stack([columns[x], columns[y]])
    moves = [
        _usual_move(columns[who], columns[1 - who], position) if whole[who] else np.inf for who in (0, 1)
    ]
    who = int(moves[1] < moves[0])
    guess = f"id={who + 1},{'frame' if whole[1 - who] else 'time'}={2 - who},x={x + 1},y={y + 1}"
    distinct = len(np.unique(columns[0] + 1j * columns[1])) > 0.9 * len(position)
    clear = all(whole[:2]) and distinct and 1.5 * moves[who] < moves[1 - who]
    fits = (
        is_eth and who == 1 or (y == 3 and (count == 4 or (who == 0 and _is_height(columns[4], columns[0]))))
    )
    return guess, bool(clear and fits and count == len(cells) and table.separator in " \t")


def _usual_move(ids: Array, frames: Array, position: Array) -> float:
    """From one sample of a track to its next; infinite if no track has two."""
    order = np.lexsort((frames, ids))
    moves = np.hypot(*np.diff(position[order], axis=0)[np.diff(ids[order]) == 0].T)
    return float(moves[np.isfinite(moves)].mean()) if np.isfinite(moves).any() else np.inf


def _is_height(z: Array, ids: Array) -> bool:
    """The archive's fifth column is 0, or each person's height in m, cm or mm."""
    if not np.ptp(z := np.nan_to_num(z)):
        return True
    order = np.argsort(ids, kind="stable")
    firsts = np.flatnonzero(np.r_[True, np.diff(ids[order]) != 0])
    swing = np.median(np.maximum.reduceat(z[order], firsts) - np.minimum.reduceat(z[order], firsts))
    low, high = np.quantile(z, [0.01, 0.99])
    return any(low >= 0.9 * scale and high <= 2.3 * scale and swing < 0.2 * scale for scale in (1, 100, 1000))
