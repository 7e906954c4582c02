"""The HDF5 of the Jülich pedestrian archive, in metres. Our own runs and JuPedSim write it too."""

import json
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ....models.core.errors import InputError, at
from ...files.formats import check_format
from ...files.reading import check_unpacked
from ...files.wkt import parse_wkt, polygons
from ..samples import Choices, Samples, check_rows
from . import hdf5

HDF5_FORMAT = 1


def outline_of(texts: list[Any]) -> BaseGeometry | None:
    with at("its geometry"):
        shapes = [parse_wkt(text.decode() if isinstance(text, bytes) else str(text)) for text in texts]
    parts = [part for shape in shapes for part in polygons(shapely.make_valid(shapely.force_2d(shape)))]
    return shapely.union_all(parts) if parts else None


def names_in(text: str) -> dict[int, str]:
    return {int(key): str(name) for key, name in dict(json.loads(text)).items()}


def read_hdf5(file: Any, choices: Choices) -> Samples | None:
    if (data := hdf5.dataset(file, "trajectory")) is None or data.ndim != 1:
        return None
    fields, ours = data.dtype.names or (), "format" in file.attrs
    if missing := [name for name in ("id", "frame", "x", "y") if name not in fields]:
        raise InputError(f"/trajectory has no column '{missing[0]}'")
    check_format(hdf5.attribute(file, "format", HDF5_FORMAT), HDF5_FORMAT)
    check_rows(len(data))
    axes = ["x", "y", *["z"] * (ours and "z" in fields)]  # the archive's own z is the body's height
    rows = data.fields(["id", "frame", *axes])[:]
    samples = Samples(
        "Swarmscope's trajectories" if ours else "the pedestrian archive's HDF5",
        rows["id"].astype(np.int64), np.column_stack([rows[axis] for axis in axes]).astype(float), rows["frame"].astype(np.int64),
        unit="m", fps=float(hdf5.attribute(data, "fps", 0)), z_is="depth",
        outline=outline_of([hdf5.attribute(file, "wkt_geometry")] if "wkt_geometry" in file.attrs else []),
    )  # fmt: skip
    if further := [name for name in fields[5:] if data.dtype[name].kind in "fS"] * ours:
        check_unpacked(data.nbytes, hdf5.MAX_MEGABYTES)
        rows = data.fields(further)[:]
        for name in further:
            text = rows[name].dtype.kind == "S"
            samples.values[name] = (
                np.char.decode(rows[name], "utf-8", "replace") if text else rows[name].copy()
            )
    kind = hdf5.attribute(file, "kind", "" if ours else "people")
    samples.kind = kind if kind in ("people", "animals") else ""
    if "names" in file:
        samples.names = names_in(hdf5.texts(file, "names")[0])
    if "torus" in file.attrs:
        left, bottom, right, top = map(float, file.attrs["torus"])
        samples.torus = left, bottom, right, top
        samples.notes.append(
            "The run's box is periodic, so speeds and distances go the short way round its edges."
        )
    if hdf5.attribute(file, "length_unit", "m") != "m":
        samples.notes.append("The model has no metres, so one of its units of length is taken as 1 m.")
    return samples
