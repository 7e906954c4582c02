"""The numeric variables of a MATLAB file, also those in structs."""

import math
from pathlib import Path
from typing import Any

import numpy as np

from ....models.core.errors import InputError
from ...files.reading import check_unpacked
from ..samples import MAX_MEGABYTES
from . import hdf5

_NUMBERS = ("double", "single", "int8", "int16", "int32", "int64", "uint8", "uint16", "uint32", "uint64")


def variables(path: Path) -> dict[str, Any]:
    import h5py
    from scipy import io

    if h5py.is_hdf5(path):  # version 7.3, whose axes are reversed
        with h5py.File(path) as file:
            holders = [file, *(group for group in hdf5.groups(file) if not group.name.startswith("/#"))]
            return {
                name: hdf5.array(holder, name).T
                for holder in holders
                for name in holder
                if (data := hdf5.dataset(holder, name)) is not None
                and hdf5.attribute(data, "MATLAB_class", "double") in _NUMBERS
            }
    listed = [
        (name, shape, kind) for name, shape, kind in io.whosmat(path) if kind in (*_NUMBERS, "struct", "cell")
    ]
    check_unpacked(sum(8 * math.prod(shape) for _, shape, _ in listed), MAX_MEGABYTES)
    loaded, found = io.loadmat(path, variable_names=[name for name, _, _ in listed]), {}
    for name, _, kind in listed:
        if kind == "cell":  # of a matrix for each animal, or for each frame
            cells = list(loaded[name].flat)
            if len({np.shape(cell) for cell in cells}) == 1 and np.shape(cells[0])[-1:] in ((2,), (3,)):
                found[name] = np.stack(cells, axis=1)
        elif kind != "struct":
            found[name] = loaded[name]
        elif loaded[name].size == 1:
            found |= {field: loaded[name].flat[0][field] for field in loaded[name].dtype.names or ()}
        elif {"x", "y"} <= set(loaded[name].dtype.names or ()):
            found |= _of_tracks(loaded[name].ravel())
    found = {name: a for name, a in found.items() if isinstance(a, np.ndarray) and a.dtype.kind in "fiu"}
    if not found:
        raise InputError("it holds no numeric array; write MATLAB's tables and cells as CSV, with writetable")
    if {"ntargets", "timestamps", "identity"} <= found.keys():  # Ctrax keeps the times once for each frame
        found["timestamps"] = np.repeat(found["timestamps"], found["ntargets"].ravel().astype(int))
    return found


def _of_tracks(structs: Any) -> dict[str, Any]:
    """A struct for each animal, as Ctrax and JAABA keep them."""
    fields, counts = structs.dtype.names, [item["x"].size for item in structs]
    firsts = [int(item["firstframe"].item()) if "firstframe" in fields else 1 for item in structs]
    columns = {axis: np.concatenate([item[axis].ravel() for item in structs]) for axis in "xy"}
    columns["id"] = np.repeat(np.arange(1, len(structs) + 1), counts)
    columns["frame"] = np.concatenate(
        [first + np.arange(count) for first, count in zip(firsts, counts, strict=True)]
    )
    return columns | ({"fps": structs[0]["fps"]} if "fps" in fields else {})
