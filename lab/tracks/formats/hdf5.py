"""Reads from an HDF5 file only what lies in that file, and only if it is within the limits once unpacked."""

from typing import Any

import h5py
import numpy as np

from ....models.core.errors import InputError
from ....models.core.frame import Array
from ...files.reading import check_unpacked

MAX_MEGABYTES = 4000


def own(group: Any, name: str) -> Any:
    """The member, unless it is absent or a link to another place."""
    return group[name] if isinstance(group.get(name, getlink=True), h5py.HardLink) else None


def groups(group: Any) -> list[Any]:
    return [item for name in group if isinstance(item := own(group, name), h5py.Group)]


def dataset(group: Any, name: str) -> Any:
    """The dataset, or None."""
    data = own(group, name)
    return data if isinstance(data, h5py.Dataset) and not (data.external or data.is_virtual) else None


def array(group: Any, name: str) -> Array:
    if (data := dataset(group, name)) is None:
        raise InputError(f"it has no dataset called {name}")
    check_unpacked(data.nbytes, MAX_MEGABYTES)
    return np.asarray(data[()])


def texts(group: Any, name: str) -> list[str]:
    return [
        item.decode(errors="replace") if isinstance(item, bytes) else str(item)
        for item in array(group, name).ravel().tolist()
    ]


def attribute(item: Any, name: str, default: Any = None) -> Any:
    if name not in item.attrs:
        return default
    value = np.asarray(item.attrs[name]).item()
    return value.decode() if isinstance(value, bytes) else value
