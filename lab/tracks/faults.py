"""Finds moves that nobody made: lost points written as 0, 0, a periodic edge, and swapped identities.

The samples must be in the order of id, then time.
"""

import numpy as np

from ...models.core.frame import Array, Box
from ...models.numerics.cells import shortest
from ...models.numerics.shapes import lengths
from ..files.phrases import counted, left_out
from .samples import Samples
from .tracks import linked

_STAND_INS = (0, -1, -99, -999, -9999, 999, 9999)  # what trackers write for x and y when they find nothing
_SOME = 200_000
_JUMP = 15  # long steps


def _long_step(position: Array, ids: Array, torus: Box | None = None) -> float:
    """Nine in ten steps within a track are shorter than this, leaving aside those at rest."""
    every = 1 + len(ids) // _SOME
    steps = lengths(shortest(position[1::every] - position[:-1:every], torus))[
        ids[1::every] == ids[:-1:every]
    ]
    return float(np.quantile(steps[steps > 0], 0.9)) if steps.any() else 0.0


def lost_at_one_point(samples: Samples) -> Array:
    """Which rows hold a stand-in for a lost position. One who walks to or from that very point is not lost."""
    x, y = samples.position.T[:2]
    suspect = x == y
    suspect[suspect] = np.isin(x[suspect], _STAND_INS)
    if not suspect.any() or suspect.all():
        return np.zeros(len(x), bool)
    ids, real = samples.id, samples.position[~suspect, :2]
    step, rows = _long_step(real, ids[~suspect]), np.flatnonzero(suspect)
    starts = np.r_[True, (np.diff(rows) > 1) | (np.diff(ids[rows]) != 0)]
    first, last = rows[starts], rows[np.r_[starts[1:], True]]
    gaps = []
    for end, beside in ((first, first - 1), (last, last + 1)):
        inside = (beside >= 0) & (beside < len(x))
        beside = np.where(inside, beside, end)
        gap = np.hypot(x[beside] - x[end], y[beside] - y[end])
        gaps.append(np.where(inside & (ids[beside] == ids[end]), gap, np.nan))
    nearest = np.fmin(*gaps)
    # A track that never leaves the point is lost throughout if no other comes near it.
    apart = (
        (samples.position[first, :2] < real.min(axis=0) - 3 * step)
        | (samples.position[first, :2] > real.max(axis=0) + 3 * step)
    ).any(axis=1)
    lost = np.zeros(len(x), bool)
    lost[rows] = np.where(np.isnan(nearest), apart, nearest > 4 * step)[starts.cumsum() - 1] & (step > 0)
    value = x[lost.argmax()]
    samples.notes += left_out(
        lost.sum(), "sample", f"at ({value:g}, {value:g}), which stands for a lost position"
    )
    return lost


def has_long_moves(samples: Samples) -> bool:
    """Whether any move could be a jump or cross a periodic edge. It spares a large clean file both searches."""
    if len(samples.id) <= _SOME:
        return True
    longest, position = 0.0, samples.position
    for first in range(0, len(position) - 1, _SOME):
        part = slice(first, first + _SOME + 1)
        moves = lengths(np.diff(position[part], axis=0))
        longest = max(longest, float(moves.max(initial=0, where=linked(samples.id[part]))))
    narrowest = float(np.ptp(position[:: 1 + len(position) // _SOME, :2], axis=0).min())
    return longest > min(_JUMP * _long_step(position, samples.id, samples.torus), 0.6 * narrowest)


def periodic_box(samples: Samples) -> Box | None:
    """The box, if tracks leave it on one side and go on from the other at their usual pace."""
    spans = [_period(samples.position, axis, linked(samples.id)) for axis in range(2)]
    if not any(high > low for low, high in spans):
        return None
    edges = (
        f"{name} from {low:.6g} to {high:.6g}"
        for name, (low, high) in zip("xy", spans, strict=True)
        if high > low
    )
    samples.notes.append(
        f"Tracks jump across a periodic edge, so the box is taken to wrap round: {' and '.join(edges)}. "
        "Speeds and distances go the short way."
    )
    return spans[0][0], spans[1][0], spans[0][1], spans[1][1]


def _period(position: Array, axis: int, joined: Array) -> tuple[float, float]:
    values = np.ascontiguousarray(position[:, axis])
    low, extent, steps = float(values.min()), float(np.ptp(values)), np.diff(values)
    across = (np.abs(steps) > 0.6 * extent) & joined
    if not across.any() or not (plain := joined & ~across).any():
        return 0.0, 0.0
    rows, usual = (
        np.flatnonzero(across),
        float(np.quantile(np.abs(steps[plain][:: 1 + len(steps) // _SOME]), 0.99)),
    )
    # The step that was really taken is like its neighbours, and the period is what the jump adds to it.
    beside = np.clip([rows - 1, rows + 1], 0, len(steps) - 1)
    taken = np.where(plain[beside], steps[beside], 0).sum(axis=0) / np.maximum(1, plain[beside].sum(axis=0))
    periods = np.abs(steps[rows] - taken)
    period = float(np.median(periods))
    sideways, other = np.abs(np.diff(position[:, 1 - axis])), float(np.ptp(position[:, 1 - axis]))
    steady = np.minimum(sideways[rows], np.abs(other - sideways[rows])) <= 3 * max(
        usual, np.quantile(sideways[plain][:_SOME], 0.99)
    )
    fits = (np.abs(periods - period) <= 2 * usual) & (np.abs(steps[rows]) >= extent - 3 * usual) & steady
    if fits.mean() < 0.8 or usual > 0.25 * extent or period < extent - usual:
        return 0.0, 0.0
    doubt = 2 * float(np.std(periods[fits])) / np.sqrt(fits.sum()) + 1e-9 * period
    plainest = (float(f"{period:.{digits}g}") for digits in range(1, 13))
    period = max(
        next((value for value in plainest if abs(value - period) <= doubt and value >= extent), period),
        extent * (1 + 1e-9),
    )
    origins = (start for start in (0.0, -period / 2) if start <= low and low + extent <= start + period)
    start = next(origins, low - (period - extent) / 2)
    return start, start + period


def note_jumps(samples: Samples) -> None:
    """Moves between successive samples that are far too long for the time between them."""
    moments = samples.frame if samples.frame is not None else samples.time
    assert moments is not None
    step = _long_step(samples.position, samples.id, samples.torus)
    moves = lengths(shortest(np.diff(samples.position, axis=0), samples.torus))
    if not step or samples.continuous or not len(rows := np.flatnonzero(moves > _JUMP * step)):
        return
    rows = rows[samples.id[rows] == samples.id[rows + 1]]
    waits = np.diff(moments[:_SOME])[np.diff(samples.id[:_SOME]) == 0]
    if len(waits) and len(rows := rows[moments[rows + 1] - moments[rows] < 1.5 * np.median(waits)]):
        samples.notes.append(
            f"It has {counted(len(rows), 'jump')} of up to {moves[rows].max() / step:,.0f} times a usual long step. "
            "Jumps are kept, but may come from swapped identities or wrong detections."
        )
