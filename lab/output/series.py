"""What a headless run writes over time: trajectories and fields.

Records go to a plain spool file first. Unlike HDF5 it survives a kill, and can be cut back to a checkpoint.
"""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...models.bases.agents import AgentModel
from ...models.core.errors import InputError
from ...models.core.frame import Array
from ...models.numerics.shapes import solid_area
from ..files.wkt import to_wkt
from ..files.writing import atomic
from ..running.run import Run
from ..scenario.events import Change, Remove
from ..tracks.formats.archive import HDF5_FORMAT
from ..tracks.writing import RECORD, describe

_TEXT = "S160"  # bytes, enough for the longest word of a trait
_WIDEST_TRAIT = 16
_PIECE = 32 * 2**20  # bytes held at a time


class Series:
    name: str

    def __init__(self, folder: Path, run: Run, every: int, layout: np.dtype) -> None:
        self.path, self._spool_path = folder / f"{self.name}.h5", folder / f".{self.name}.spool"
        self._run, self._every, self._layout = run, every, layout
        self.records = 0
        self.columns: dict[str, str] = {}  # beyond the usual ones, with their types

    def open(self, records: int = 0) -> None:
        """Start afresh, or go on after the first `records` of an earlier run."""
        size = records * self._layout.itemsize
        if records and not self._spool_path.exists() and self.path.exists():
            with h5py.File(self.path) as file, self._spool_path.open("wb") as spool:
                for part in self._parts(records):
                    spool.write(self._read(file, part).tobytes())
        self._spool = self._spool_path.open("ab")
        if self._spool.tell() < size:
            self._spool.close()
            raise InputError(f"{self.path}: its earlier part is missing; run again without --resume")
        self._spool.truncate(size)
        self.records = records

    def add(self) -> None:
        if self._run.step % self._every == 0:
            records = self._take()
            self._spool.write(records.tobytes())
            self.records += len(records)

    def flush(self) -> None:
        self._spool.flush()
        os.fsync(self._spool.fileno())

    def close(self) -> None:
        self._spool.close()

    def finish(self) -> None:
        self.close()
        with atomic(self.path) as scratch, scratch.open("w+b") as raw, h5py.File(raw, "w") as file:
            file.attrs["format"] = HDF5_FORMAT
            self._write(file)
        self._spool_path.unlink()

    def _parts(self, records: int) -> Iterator[slice]:
        count = max(1, _PIECE // self._layout.itemsize)
        return (slice(first, min(records, first + count)) for first in range(0, records, count))

    def _pieces(self) -> Iterator[tuple[slice, Array]]:
        with self._spool_path.open("rb") as spool:
            for part in self._parts(self.records):
                yield part, np.fromfile(spool, self._layout, part.stop - part.start)

    def _take(self) -> Array:
        raise NotImplementedError

    def _write(self, file: Any) -> None:
        raise NotImplementedError

    def _read(self, file: Any, part: slice) -> Array:
        raise NotImplementedError


def _values(run: Run) -> dict[str, Array]:
    """The model's own, a column each. Direction, speed and group follow from the positions."""
    model, columns = run.model, {}
    assert isinstance(model, AgentModel)
    own = [name for name in model.quantities("value") if name not in AgentModel.quantities("value")]
    for name, array in model.per_agent(*own).items():
        if array.ndim == 1:
            columns[name] = array
        elif array.ndim == 2 and array.shape[1] <= _WIDEST_TRAIT and name != "heading":
            columns |= {f"{name}_{k}": column for k, column in enumerate(array.T, 1)}
    return columns


def value_columns(run: Run) -> dict[str, str]:
    return {name: _TEXT if array.dtype.kind == "U" else "f8" for name, array in _values(run).items()}


class Trajectories(Series):
    """The layout of the Jülich pedestrian archive, which PedPy opens, with a further column for each of the agents' values."""

    name = "trajectories"

    def __init__(self, folder: Path, run: Run, every: int, columns: dict[str, str]) -> None:
        super().__init__(folder, run, every, np.dtype([*RECORD.descr, *columns.items()]))
        self.columns = columns

    def _take(self) -> Array:
        frame = self._run.frame()
        order, records = np.argsort(frame.id), np.zeros(len(frame.id), self._layout)
        records["id"], records["frame"] = frame.id[order], frame.step // self._every
        for axis, column in zip("xyz", frame.position[order].T, strict=False):
            records[axis] = column
        for name, column in _values(self._run).items() if self.columns else ():
            if name in self.columns:
                records[name] = (
                    np.char.encode(column[order], "utf-8") if column.dtype.kind == "U" else column[order]
                )
        return records

    def _stored_layout(self) -> np.dtype:
        """Text takes only the room that its longest word needs."""
        longest = {name: 1 for name, kind in self.columns.items() if kind == _TEXT}
        for _, records in self._pieces() if longest else ():
            longest = {
                name: max(most, np.char.str_len(records[name]).max()) for name, most in longest.items()
            }
        texts = {name: h5py.string_dtype("utf-8", int(most)) for name, most in longest.items()}
        return np.dtype([*RECORD.descr, *(self.columns | texts).items()])

    def _write(self, file: Any) -> None:
        data = file.create_dataset("trajectory", (self.records,), self._stored_layout())
        data.attrs["fps"] = round(1 / (self._run.model.dt * self._every), 9)
        corners = [(0.0, 0.0)] * (self.records == 0)
        for part, records in self._pieces():
            data[part] = records.astype(data.dtype, copy=False)
            corners += [(records["x"].min(), records["y"].min()), (records["x"].max(), records["y"].max())]
        model = self._run.model
        describe(file, model.torus, "" if model.glyph == "disc" else "animals")
        file.attrs["length_unit"] = model.length_unit if self._run.scenario.has_units else ""
        file.attrs["wkt_geometry"] = to_wkt(self._walkable(shapely.MultiPoint(corners).buffer(1).envelope))

    def _walkable(self, extent: BaseGeometry) -> BaseGeometry:
        """One polygon that holds every sample: the outline less the solids that stood throughout."""
        scenario, setting = self._run.scenario, self._run.scenario.setting
        touched = {event.action.id for event in scenario.events if isinstance(event.action, Remove | Change)}
        lasting = [item for item in setting.world.of_kind("obstacle") if item.id not in touched]
        outline = extent if setting.world.outline is None else setting.world.outline
        floor = outline.difference(solid_area(item.shape for item in lasting))
        return next(area for area in (floor, outline, outline.convex_hull) if area.geom_type == "Polygon")

    def _read(self, file: Any, part: slice) -> Array:
        return file["trajectory"][part].astype(self._layout)


class Fields(Series):
    """A dataset per field, (time, y, x), with the axes attached as dimension scales."""

    name = "fields"

    def __init__(self, folder: Path, run: Run, every: int) -> None:
        self._names = list(run.scenario.model.quantities("field"))
        shapes = [(name, "f4", np.shape(getattr(run.model, name)())) for name in self._names]
        super().__init__(folder, run, every, np.dtype([("time", "f8"), *shapes]))

    def _take(self) -> Array:
        return np.array(
            [(self._run.time, *(getattr(self._run.model, name)() for name in self._names))], self._layout
        )

    def _write(self, file: Any) -> None:
        model = self._run.model
        for name in ("time", *self._names):
            file.create_dataset(name, (self.records, *self._layout[name].shape), self._layout[name].base)
        for part, records in self._pieces():
            for name in ("time", *self._names):
                file[name][part] = records[name]
        assert model.grid is not None
        axes = {"y": model.grid.y, "x": model.grid.x} if model.dimensions > 1 else {"x": model.grid.x}
        file.update(axes)
        for index, axis in enumerate(("time", *axes)):
            file[axis].make_scale(axis)
            for name in self._names:
                file[name].dims[index].attach_scale(file[axis])

    def _read(self, file: Any, part: slice) -> Array:
        records = np.empty(part.stop - part.start, self._layout)
        for name in ("time", *self._names):
            records[name] = file[name][part]
        return records
