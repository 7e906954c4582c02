"""Reads one variable of a CF NetCDF file, classic or NetCDF-4, on a grid of longitudes and latitudes."""

import math
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ...core.errors import InputError, at
from ...core.frame import Array

MAX_CELLS = 100_000_000  # of one level at one time
_AXES = {
    "longitude": (r"lon(gitude)?\d*|nav_lon|xt_ocean", r"degrees?[_ ]?e(ast)?"),
    "latitude": (r"lat(itude)?\d*|nav_lat|yt_ocean", r"degrees?[_ ]?n(orth)?"),
    "time": (r"(valid_|ocean_)?time(_counter)?|t|mt|month", r"\w+ since .*"),
    "depth": (r"depth[tuv]?|z|lev(el)?|zlev|st_ocean", r"m|met(er|re)s?"),
}


class Stored(NamedTuple):
    axes: tuple[str, ...]
    facts: dict[str, Any]  # the attributes
    data: Any  # read by indexing

    def text(self, name: str) -> str:
        value = self.facts.get(name, "")
        return (value.decode(errors="replace") if isinstance(value, bytes) else str(value)).strip().lower()

    def values(self, index: Any = ...) -> Array:
        """Unpacked, with NaN where a value is missing."""
        raw = np.array(self.data[index])
        values = raw.astype(float)
        stated = [
            np.ravel(self.facts[name]) for name in ("_FillValue", "missing_value") if name in self.facts
        ]
        fills = np.concatenate(stated) if stated else np.array([-32767] * (raw.dtype.kind == "i"))
        values[np.isin(raw, fills.astype(raw.dtype)) | ~(np.abs(values) < 1e19)] = np.nan
        scale, offset = (
            np.ravel(self.facts.get(*fact))[0] for fact in (("scale_factor", 1), ("add_offset", 0))
        )
        return values * float(scale) + float(offset)


class Variable:
    """The first variable that has one of the standard names, or else one of the plain ones.

    It keeps the axes, and opens the file again for each plane that is read.
    """

    def __init__(self, path: Path, standard: Sequence[str], plain: Sequence[str], depth: float = 0.0) -> None:
        self.path = path
        with _opened(path) as file:
            fields = {name: item for name, item in file.items() if len(item.axes) >= 2}
            found = [
                name
                for wish in standard
                for name, item in fields.items()
                if item.text("standard_name") == wish
            ]
            found += [name for wish in plain for name in fields if name.lower() == wish]
            if not found:
                raise InputError(
                    f"no variable has the standard_name {standard[0]}, or is called {' or '.join(plain[:3])}; "
                    f"it has {', '.join(fields)[:120] or 'no field'}"
                )
            self.name, own = found[0], fields[found[0]]
            self.facts = {name: own.text(name) for name in ("units", "standard_name", "positive")}
            self._roles = [_role(name, file.get(name)) for name in own.axes]
            if not {"longitude", "latitude"} <= set(self._roles):
                raise InputError(
                    f"{self.name} is not on a grid of longitudes and latitudes; regrid a curvilinear or "
                    "projected one first, as `cdo remapbil` can"
                )
            axes = {role: file[name] for role, name in zip(self._roles, own.axes, strict=True) if role}
            if math.prod(axes[role].data.shape[0] for role in ("longitude", "latitude")) > MAX_CELLS:
                raise InputError(f"its grid has more than {MAX_CELLS:,} cells, which is the limit")
            for role, name, size in zip(self._roles, own.axes, own.data.shape, strict=True):
                if not size or (size > 1 and not role) or size > 10**6:
                    raise InputError(f"{self.name} has {size:,} entries along '{name}', which cannot be used")
            self.longitude, self.latitude = axes["longitude"].values(), axes["latitude"].values()
            if not all(
                len(np.unique(a)) > 1 and np.isfinite(a).all() for a in (self.longitude, self.latitude)
            ):
                raise InputError(
                    "it needs at least two longitudes and two latitudes, and none may be missing"
                )
            self._level = (
                int(np.abs(np.abs(axes["depth"].values()) - depth).argmin()) if "depth" in axes else 0
            )
            self.times = axes["time"].values() if "time" in axes else np.zeros(1)
            self.clock = {
                name: axes["time"].text(name) if "time" in axes else ""
                for name in ("units", "calendar", "climatology")
            }

    def plane(self, time: int, rows: slice) -> Array:
        """(latitudes in `rows`, longitudes), in the file's order and units."""
        chosen = {"time": time, "depth": self._level, "latitude": rows, "longitude": slice(None), "": 0}
        with _opened(self.path) as file:
            values = file[self.name].values(tuple(chosen[role] for role in self._roles))
        return values if self._roles.index("latitude") < self._roles.index("longitude") else values.T


def _role(name: str, axis: Stored | None) -> str:
    if axis is None or len(axis.axes) != 1:
        return ""
    standard, units = axis.text("standard_name"), axis.text("units")
    if standard.startswith(("grid_", "projection_")):
        return ""
    named = (
        role for role, (names, _) in _AXES.items() if standard == role or re.fullmatch(names, name.lower())
    )
    measured = (role for role, (_, unit) in _AXES.items() if re.fullmatch(unit, units))
    return next(named, "") or next(measured, "")


@contextmanager
def _opened(path: Path) -> Iterator[dict[str, Stored]]:
    with at(path):
        try:
            with path.open("rb") as raw:
                start = raw.read(4)
            if start not in (b"CDF\1", b"CDF\2", b"\x89HDF"):
                raise InputError(
                    "this is neither classic NetCDF nor NetCDF-4; convert it, as `nccopy -4` can"
                )
            with _hdf5(path) if start == b"\x89HDF" else _classic(path) as variables:
                yield variables
        except (InputError, MemoryError):
            raise
        except Exception:  # a damaged file fails anywhere in its library
            raise InputError("the file is missing, damaged or cut short") from None


@contextmanager
def _classic(path: Path) -> Iterator[dict[str, Stored]]:
    from scipy.io import netcdf_file

    # It warns when it is closed beside views of its data, though all that is handed on is a copy.
    with warnings.catch_warnings(action="ignore"), netcdf_file(path) as file:
        yield {name: Stored(item.dimensions, vars(item), item.data) for name, item in file.variables.items()}


@contextmanager
def _hdf5(path: Path) -> Iterator[dict[str, Stored]]:
    import h5py

    with h5py.File(path) as file:
        found = {}
        for name in map(str, file):
            item = file[name] if isinstance(file.get(name, getlink=True), h5py.HardLink) else None
            if (
                not isinstance(item, h5py.Dataset) or item.external or item.is_virtual
            ):  # these lie in other files
                continue
            if b"not a netCDF variable" not in np.bytes_(item.attrs.get("NAME", b"")):
                axes = (str(axis[0].name).rpartition("/")[2] if len(axis) else name for axis in item.dims)
                found[name] = Stored(tuple(axes), dict(item.attrs), item)
        yield found
