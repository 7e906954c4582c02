"""SLEAP's analysis HDF5. Its CSV is a table of body parts, which `wide` reads."""

import json
from typing import Any

from ....models.core.errors import InputError
from ..samples import Choices, Samples, check_rows
from . import hdf5
from .poses import from_poses

_AXES = ["track", "frame", "node", "xy"]


def read_analysis(file: Any, choices: Choices) -> Samples | None:
    if hdf5.dataset(file, "instances") is not None and hdf5.dataset(file, "frames") is not None:
        raise InputError(
            "this is a SLEAP project (.slp); export it with File > Export Analysis HDF5 in SLEAP"
        )
    if (data := hdf5.dataset(file, "tracks")) is None or data.ndim != 4:
        return None
    stored = json.loads(hdf5.attribute(data, "dims", '["track", "xy", "node", "frame"]'))
    order = [stored.index(axis) for axis in _AXES]
    check_rows(data.shape[order[0]] * data.shape[order[1]])
    points = hdf5.array(file, "tracks").transpose(order).astype(float)
    parts, names = (
        hdf5.texts(file, "node_names"),
        hdf5.texts(file, "track_names") if "track_names" in file else [],
    )
    if points.shape[2:] not in ((len(parts), 2), (len(parts), 3)) or not len(points):
        raise InputError(
            f"its tracks are shaped {data.shape}, which does not fit its {len(parts)} body parts"
        )
    names = names if len(set(names)) == len(points) else [str(number) for number in range(len(points))]
    poses = {name: (track, parts) for name, track in zip(names, points, strict=True)}
    return from_poses("SLEAP analysis HDF5", poses, choices.named().get("part", ""))
