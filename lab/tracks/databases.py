"""Tracks in the archive's HDF5 and in JuPedSim's SQLite. Both are in metres."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...models.core.errors import InputError, at
from ..files.formats import check_format
from ..files.reading import check_readable
from ..files.wkt import parse_wkt, polygons
from .data import MAX_ROWS, Samples, check_rows

MAX_MEGABYTES = 4000
HDF5_FORMAT = 1
_SQLITE_VERSIONS = ("1", "2", "3")


def _outline(texts: list[Any]) -> BaseGeometry | None:
    with at("its geometry"):
        shapes = [parse_wkt(text.decode() if isinstance(text, bytes) else str(text)) for text in texts]
    parts = [part for shape in shapes for part in polygons(shapely.make_valid(shapely.force_2d(shape)))]
    return shapely.union_all(parts) if parts else None


def _names(text: str | bytes) -> dict[int, str]:
    return {int(key): str(name) for key, name in dict(json.loads(text)).items()}


def read_hdf5(path: Path) -> Samples:
    import h5py

    check_readable(path, MAX_MEGABYTES)
    try:
        with h5py.File(path) as file:
            data = (
                file["trajectory"]
                if isinstance(file.get("trajectory", getlink=True), h5py.HardLink)
                else None
            )
            if not isinstance(data, h5py.Dataset) or data.ndim != 1 or data.external or data.is_virtual:
                raise InputError("it has no table called /trajectory, as the pedestrian archive's files do")
            if missing := [
                name for name in ("id", "frame", "x", "y") if name not in (data.dtype.names or ())
            ]:
                raise InputError(f"/trajectory has no column '{missing[0]}'")
            check_format(np.asarray(file.attrs.get("format", HDF5_FORMAT)).item(), HDF5_FORMAT)
            check_rows(len(data))
            rows: Any = data.fields(["id", "frame", "x", "y"])[:]
            geometry = [np.asarray(file.attrs["wkt_geometry"]).item()] if "wkt_geometry" in file.attrs else []
            fps = float(np.asarray(data.attrs.get("fps", 0)).item())
            position = np.column_stack([rows["x"], rows["y"]]).astype(float)
            return Samples(
                rows["id"].astype(np.int64),
                position,
                rows["frame"].astype(np.int64),
                unit="m",
                fps=fps,
                names=_names(np.asarray(file["names"]).item()) if "names" in file else {},
                outline=_outline(geometry),
            )
    except InputError:
        raise
    except (OSError, ValueError, TypeError, KeyError, RuntimeError) as error:
        raise InputError(f"this is not a readable HDF5 file: {error}") from None


def read_sqlite(path: Path) -> Samples:
    check_readable(path, MAX_MEGABYTES)
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as database:
            tables = {
                name for (name,) in database.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            }
            if missing := {"trajectory_data", "metadata"} - tables:
                raise InputError(f"it has no table '{missing.pop()}', as JuPedSim's files do")
            facts = dict(database.execute("SELECT key, value FROM metadata"))
            if str(facts.get("version", "1")) not in _SQLITE_VERSIONS:
                raise InputError(
                    f"JuPedSim's format {facts['version']} is not one of {', '.join(_SQLITE_VERSIONS)}"
                )
            check_rows(
                database.execute(
                    f"SELECT count(*) FROM (SELECT 1 FROM trajectory_data LIMIT {MAX_ROWS + 1})"
                ).fetchone()[0]
            )
            rows = np.fromiter(
                database.execute("SELECT id, frame, pos_x, pos_y FROM trajectory_data"), "i8, i8, f8, f8"
            )
            geometry = (
                [text for (text,) in database.execute("SELECT wkt FROM geometry")]
                if "geometry" in tables
                else []
            )
            position = np.column_stack([rows["f2"], rows["f3"]])
            return Samples(
                rows["f0"],
                position,
                rows["f1"],
                unit="m",
                fps=float(facts.get("fps", 0)),
                names=_names(facts.get("names", "{}")),
                outline=_outline(geometry),
            )
    except InputError:
        raise
    except (sqlite3.Error, ValueError, TypeError) as error:
        raise InputError(f"this is not a readable JuPedSim database: {error}") from None
