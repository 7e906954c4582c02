"""Positions as an array (frames, animals, 2): in NumPy's files, and as idtracker.ai writes them."""

import math
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import IO, Any

import numpy as np
import shapely

from ....models.core.errors import InputError
from ....models.core.frame import Array
from ..samples import Choices, Samples, check_rows, from_array
from . import hdf5
from .pickles import unpickle


def load_npy(file: IO[bytes]) -> Any:
    """An array, or the plain values in a pickle. The size is checked before anything is read."""
    read = np.lib.format
    shape, _, kind = (
        read.read_array_header_1_0 if read.read_magic(file) == (1, 0) else read.read_array_header_2_0
    )(file)
    if kind.hasobject:
        return unpickle(file)
    check_rows(math.prod(shape) * kind.itemsize // 64)
    file.seek(0)
    return read.read_array(file, allow_pickle=False)


def load_npz(path: Path) -> dict[str, Any]:
    arrays = {}
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if name.endswith(".npy"):
                with archive.open(name) as file:
                    arrays[name.removesuffix(".npy")] = load_npy(file)
    return arrays


def is_positions(value: Any) -> bool:
    return (
        isinstance(value, np.ndarray)
        and value.ndim == 3
        and value.dtype.kind in "fiu"
        and bool({2, 3} & set(value.shape))
    )


def from_positions(format_name: str, points: Array) -> Samples:
    """The axes may come in any order: coordinates are 2 or 3 long, and animals move little from frame to frame."""
    notes, axis = (
        [],
        next(
            axis
            for size in (points.shape[2], 2, 3)
            for axis in (2, 0, 1)
            if points.shape[axis] == size and size in (2, 3)
        ),
    )
    shape, points = points.shape, np.moveaxis(points, axis, 2)
    some = points[:2000, :2000, :2].astype(float)
    moves = [np.abs(np.diff(some, axis=way)).sum(axis=2) for way in (0, 1)]
    along, across = (np.median(m[np.isfinite(m)]) if np.isfinite(m).any() else np.nan for m in moves)
    if turned := bool(along > 3 * across or len(points) == 1):
        points = points.swapaxes(0, 1)
    if turned or axis != 2:
        notes.append(
            f"The array is shaped {shape}, and is taken as {points.shape[0]:,} frames of {points.shape[1]:,} animals."
        )
    with np.errstate(invalid="ignore"):
        if (
            points.shape[2] == 3
            and not (np.abs(points[..., 2] - 0.5) > 0.5).any()
            and (np.abs(points[..., :2]) > 50).any()
        ):
            points = points[..., :2]
            notes.append(
                "The third coordinate lies within 0 and 1, so it is taken as a confidence, and left out."
            )
    samples = from_array(format_name, points)
    samples.notes += notes
    return samples


def from_variables(format_name: str, facts: Mapping[str, Any], choices: Choices) -> Samples | None:
    """From named arrays: one of positions, or x and y apart. idtracker.ai puts the rate and the border beside them."""
    known = {str(name).lower(): value for name, value in facts.items()}
    named, found = choices.named(), [name for name, value in known.items() if is_positions(value)]
    axes = [known.get(named.get(axis, axis).lower()) for axis in "xyz"]
    axes = [axis for axis in axes if isinstance(axis, np.ndarray) and axis.ndim == 2 and min(axis.shape) > 1]
    if named.get("x", "").lower() in found:
        points = known[named["x"].lower()]
    elif len(axes) > 1 and len({axis.shape for axis in axes}) == 1:
        points = np.stack(axes, axis=2)
    elif len(found) > 1 and "trajectories" not in found:
        raise InputError(
            f"{' and '.join(found[:2])} could both be the positions; name one, as --columns x={found[0]}"
        )
    elif found:
        points = known["trajectories" if "trajectories" in found else found[0]]
    else:
        return None
    samples = from_positions(format_name, points)
    add_facts(samples, known)
    return samples


def add_facts(samples: Samples, facts: Mapping[str, Any]) -> None:
    rates = (facts.get(name) for name in ("frames_per_second", "fps", "frame_rate", "framerate"))
    samples.fps = next(
        (float(np.asarray(rate).item()) for rate in rates if rate is not None and np.size(rate) == 1),
        samples.fps,
    )
    marked = facts.get("setup_points")
    if isinstance(marked, dict) and (border := marked.get("border")) is not None and len(border) > 2:
        samples.outline = shapely.MultiPoint(np.array(border, float)).convex_hull
    if isinstance(scale := facts.get("length_unit"), int | float) and scale > 0:
        samples.notes.append(
            f"The file has {scale:g} pixels to a unit that it does not name. If that is a cm, give {0.01 / scale:.6g} as the unit."
        )


def read_idtrackerai_hdf5(file: Any, choices: Choices) -> Samples | None:
    if (data := hdf5.dataset(file, "trajectories")) is None or data.ndim != 3:
        return None
    check_rows(data.size // 3)
    facts = {name: hdf5.attribute(file, name) for name in ("frames_per_second", "length_unit")}
    if (marked := hdf5.own(file, "setup_points")) is not None and hdf5.dataset(marked, "border") is not None:
        facts["setup_points"] = {"border": hdf5.array(marked, "border")}
    return from_variables(
        "idtracker.ai HDF5", facts | {"trajectories": hdf5.array(file, "trajectories")}, choices
    )
