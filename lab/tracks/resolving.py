"""Makes tracks of a file's samples. What neither the file nor the user says is asked for, never guessed."""

from dataclasses import replace

import numpy as np
import shapely

from ...models.core.errors import InputError
from ...models.core.frame import Array
from ..files.globe import LocalMap
from ..files.phrases import left_out
from ..files.units import DEGREES, PIXELS, metres_per, unit_named
from ..files.wkt import MAX_COORDINATE
from . import clock, faults
from .samples import Choices, Samples
from .tracks import Tracks, linked, stable_order

_HEIGHTS = (0.4, 2.5)  # of a body, in metres


def resolved(samples: Samples, choices: Choices) -> Tracks:
    if not 0 <= choices.fps <= 1e6:
        raise InputError(f"the frame rate must be above 0 and at most 1000000, not {choices.fps:g}")
    rows = _in_track_order(replace(samples, notes=list(samples.notes)))
    as_read = replace(rows)
    rows = rows.only(~faults.lost_at_one_point(rows))
    _check_stated(rows, choices)
    unit, factor = _scale(rows, choices)
    _settle_z(rows, factor)
    if faults.has_long_moves(rows):
        rows.torus = rows.torus or faults.periodic_box(rows)
        faults.note_jumps(rows)
    rows, rate = clock.on_frames(rows, choices, factor is not None)
    rows = rows.only(_first_of_repeats(rows))
    assert rows.frame is not None
    if len(rows.id) > 20 and not linked(rows.id).any() and np.ptp(rows.frame) > 0:
        raise InputError(
            "no id occurs twice, so the id column numbers rows and not tracks; name the right one, as --columns id=NAME"
        )
    untouched = (
        rows.position is as_read.position
        and rows.position.shape == samples.position.shape
        and as_read.frame is not None
        and np.array_equal(rows.frame, as_read.frame)
    )
    # Most files are written frame by frame, and need not be sorted back.
    final = (
        samples
        if untouched and _in_frame_order(samples)
        else replace(rows, lines=None).only(stable_order(rows.frame))
    )
    assert final.frame is not None
    columns = ", ".join(f"{role} = {name}" for role, name in rows.columns.items())
    origin = (
        f"Format: {rows.format}.",
        *[f"Columns: {columns}."] * bool(columns),
        f"Unit: {unit}.",
        f"Rate: {rate}.",
    )
    return Tracks(
        final.id.astype(np.int64, copy=False), final.frame.astype(np.int64, copy=False),
        np.ascontiguousarray(final.position), rows.fps, factor is not None, rows.outline, rows.torus, rows.names,
        rows.kind, origin, tuple(rows.notes),
        {name: values for name, values in final.values.items() if len(values) == len(final.id)},
    )  # fmt: skip


def _in_frame_order(samples: Samples) -> bool:
    assert samples.frame is not None
    frame, ids = samples.frame, samples.id
    return bool(((frame[1:] > frame[:-1]) | ((frame[1:] == frame[:-1]) & (ids[1:] > ids[:-1]))).all())


def _in_track_order(samples: Samples) -> Samples:
    """The rows that have a position, by id and then in time."""
    if (
        not -MAX_COORDINATE
        <= samples.position.min(initial=0)
        <= samples.position.max(initial=0)
        <= MAX_COORDINATE
    ):
        samples = _with_positions(samples)
    if not len(samples.id):
        raise InputError("it holds no positions")
    samples = samples.only(stable_order(samples.id))
    moments = samples.frame if samples.frame is not None else samples.time
    assert moments is not None
    if ((moments[1:] < moments[:-1]) & linked(samples.id)).any():
        samples = samples.only(np.lexsort((moments, samples.id)))
    return samples


def _with_positions(samples: Samples) -> Samples:
    if samples.position.shape[1] == 3 and not np.isfinite(samples.position[:, 2]).any():
        samples.position = samples.position[:, :2]
    known, far = np.ones(len(samples.id), bool), np.zeros(len(samples.id), bool)
    for axis in samples.position.T[: 2 if samples.z_is == "height" else 3]:
        known &= np.isfinite(axis)
        far |= np.abs(axis) > MAX_COORDINATE
    if (far := far & known).any():
        raise InputError(f"{samples.place(int(far.argmax()))}: a coordinate is beyond ±{MAX_COORDINATE:g}")
    samples.notes += left_out((~known).sum(), "sample", "without a position")
    return samples.only(known)


def _check_stated(samples: Samples, choices: Choices) -> None:
    lacks = []
    if not (choices.unit or samples.unit or samples.assumed_unit):
        lacks.append(("its unit of length", "--unit m, cm, mm or px"))
    if not (choices.fps or samples.fps or samples.time is not None):
        lacks.append(("its frame rate", "--fps"))
    if lacks:
        what, how = zip(*lacks, strict=True)
        raise InputError(f"the file does not state {' or '.join(what)}; give {' and '.join(how)}")


def _scale(samples: Samples, choices: Choices) -> tuple[str, float | None]:
    """Bring all lengths to metres. Returns the unit in words, and its length, which pixels lack."""
    given, stated = unit_named(choices.unit) or choices.unit.strip(), samples.unit
    unit = given or stated or samples.assumed_unit
    if stated == DEGREES and given not in ("", DEGREES):
        if given != "m":
            raise InputError(
                f"it holds longitudes and latitudes, which cannot be in {given}; leave out --unit"
            )
        unit = DEGREES  # they end in metres anyway
    if unit == DEGREES:
        globe = LocalMap.around(samples.position[:, :2], samples.place)
        samples.position = np.column_stack([globe.metres(samples.position[:, :2]), samples.position[:, 2:]])
        return f"degrees, turned into {globe}", 1.0
    factor = None if unit == PIXELS else metres_per(unit)
    if given and stated not in ("", PIXELS) and factor != metres_per(stated):
        samples.notes.append(f"The file says that it is in {stated}, but {given} is used, as given.")
    if factor is None:
        samples.notes.append(
            "Lengths are left in pixels; for metres, give a pixel's length as the unit. In a video y runs downward, "
            "so the picture and the sense of rotation are mirrored."
        )
    elif factor != 1:
        samples.position = samples.position * factor
        if box := samples.torus:
            samples.torus = box[0] * factor, box[1] * factor, box[2] * factor, box[3] * factor
        samples.outline = samples.outline and shapely.transform(
            samples.outline, lambda points: points * factor
        )
    name = unit if unit_named(unit) else f"{unit} m"
    return (
        f"{name}, as {'given' if given else 'the file says' if stated else 'is usual for this format'}",
        factor,
    )


def _settle_z(samples: Samples, factor: float | None) -> None:
    """A z that varies makes the tracks three-dimensional, unless it is the height of people on a floor."""
    if samples.position.shape[1] == 2:
        return
    x, y, z = samples.position.T
    flat, height = not np.ptp(z), samples.z_is == "height"
    if not (flat or samples.z_is or samples.kind == "animals") and factor:
        firsts = np.flatnonzero(np.r_[True, ~linked(samples.id)])
        across, along, up = (
            np.maximum.reduceat(a, firsts) - np.minimum.reduceat(a, firsts) for a in (x, y, z)
        )
        low, high = np.quantile(z[:: 1 + len(z) // 100_000], [0.01, 0.99])
        level = np.median(up) < min(0.35, 0.1 * np.median(np.hypot(across, along)))
        height = _HEIGHTS[0] <= low and high <= _HEIGHTS[1] and level and max(np.ptp(x), np.ptp(y)) >= 2
        if height:
            samples.notes.append(
                "z looks like body height, and is left out. To measure in 3-D, name it: --columns z=NAME."
            )
    if flat or height:
        samples.position = np.ascontiguousarray(samples.position[:, :2])
        samples.columns = {role: name for role, name in samples.columns.items() if role != "z"}
    else:
        samples.outline = None  # floors are flat


def _first_of_repeats(samples: Samples) -> Array:
    """Rows that are written twice count once. One individual in two places at once is refused."""
    assert samples.frame is not None
    again = np.flatnonzero((samples.frame[1:] == samples.frame[:-1]) & linked(samples.id))
    if len(differing := again[(samples.position[again] != samples.position[again + 1]).any(axis=1)]):
        first = int(differing[0])
        raise InputError(
            f"{samples.place(first + 1)}: this id has another position in frame {samples.frame[first]}, at "
            f"{samples.place(first)}; if another column tells the tracks apart, name it, as --columns id=NAME"
        )
    keep = np.ones(len(samples.id), bool)
    keep[again + 1] = False
    return keep
