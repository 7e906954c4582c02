"""Writes tracks in the formats that other tools read.

All but CSV demand numbers as ids. There, names such as "fishA" are listed beside the table, by number.
"""

import csv
import json
import sqlite3
from contextlib import closing
from pathlib import Path

import numpy as np
import shapely

from ...models.core.errors import InputError
from ..files.wkt import to_wkt
from ..files.writing import atomic, cell, writable_file
from .data import Tracks
from .databases import HDF5_FORMAT
from .tables import NAMES_LINE

FORMATS = {".h5": "Archive HDF5", ".sqlite": "JuPedSim SQLite", ".txt": "Archive text", ".csv": "CSV table"}
RECORD = np.dtype([("id", "i8"), ("frame", "i8"), ("x", "f8"), ("y", "f8"), ("z", "f8")])
_SCHEMA = """
CREATE TABLE trajectory_data (frame INTEGER NOT NULL, id INTEGER NOT NULL, pos_x REAL NOT NULL,
    pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL);
CREATE TABLE metadata (key TEXT NOT NULL UNIQUE PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE geometry (hash INTEGER NOT NULL UNIQUE, wkt TEXT NOT NULL);
CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);
CREATE INDEX frame_id_idx ON trajectory_data (frame, id);
"""


def check_format(path: Path) -> None:
    if path.suffix.lower() not in FORMATS:
        raise InputError(f"{path}: the name must end in {', '.join(FORMATS)}")


def write_tracks(tracks: Tracks, path: Path) -> None:
    check_format(path)
    suffix = path.suffix.lower()
    if not tracks.in_metres and suffix != ".csv":
        raise InputError(
            f"{path}: this format is in metres; give the length of a pixel as --unit, or write .csv"
        )
    writable_file(path)
    with atomic(path) as scratch:
        {".h5": _hdf5, ".sqlite": _sqlite, ".txt": _text, ".csv": _csv}[suffix](tracks, scratch)


def _geometry(tracks: Tracks) -> str:
    if tracks.outline is None:
        return to_wkt(shapely.box(*(tracks.position.min(axis=0) - 1), *(tracks.position.max(axis=0) + 1)))
    return to_wkt(tracks.outline if tracks.outline.geom_type == "Polygon" else tracks.outline.convex_hull)


def _hdf5(tracks: Tracks, path: Path) -> None:
    import h5py

    records = np.rec.fromarrays(
        [tracks.id, tracks.frame, *tracks.position.T, np.zeros(len(tracks.id))], dtype=RECORD
    )
    with path.open("w+b") as raw, h5py.File(raw, "w") as file:
        file.create_dataset("trajectory", data=records).attrs["fps"] = tracks.fps
        file.attrs.update(format=HDF5_FORMAT, wkt_geometry=_geometry(tracks))
        if tracks.names:
            file["names"] = json.dumps(tracks.names)


def _sqlite(tracks: Tracks, path: Path) -> None:
    """Version 2, the newest that PedPy reads whole. The orientation is the way of the next move."""
    order = np.lexsort((tracks.frame, tracks.id))
    move, facing = np.diff(tracks.position[order], axis=0), np.zeros_like(tracks.position)
    size = np.hypot(*move.T)[:, None]
    facing[order[:-1]] = move / np.where(size > 0, size, 1) * (np.diff(tracks.id[order]) == 0)[:, None]
    geometry = _geometry(tracks)
    bounds = dict(zip(("xmin", "ymin", "xmax", "ymax"), shapely.from_wkt(geometry).bounds, strict=True))
    names = {"names": json.dumps(tracks.names)} if tracks.names else {}
    rows = zip(map(int, tracks.frame), map(int, tracks.id), *tracks.position.T, *facing.T, strict=True)
    try:
        with closing(sqlite3.connect(path)) as database, database:
            database.executescript(_SCHEMA)
            database.executemany("INSERT INTO trajectory_data VALUES (?, ?, ?, ?, ?, ?)", rows)
            database.executemany(
                "INSERT INTO metadata VALUES (?, ?)",
                [(k, str(v)) for k, v in {"version": 2, "fps": tracks.fps, **bounds, **names}.items()],
            )
            database.execute("INSERT INTO geometry VALUES (1, ?)", [geometry])
            database.executemany(
                "INSERT INTO frame_data VALUES (?, 1)", np.unique(tracks.frame)[:, None].tolist()
            )
    except sqlite3.OperationalError as error:
        raise OSError(str(error)) from None


def _by_track(tracks: Tracks) -> zip:
    order = np.lexsort((tracks.frame, tracks.id))
    return zip(
        map(int, tracks.id[order]),
        map(int, tracks.frame[order]),
        *(map(float, axis) for axis in tracks.position[order].T),
        strict=True,
    )


def _text(tracks: Tracks, path: Path) -> None:
    with path.open("w", newline="\n") as file:
        file.write(f"# framerate: {tracks.fps:.10g} fps\n")
        if tracks.names:
            file.write(f"{NAMES_LINE}{json.dumps(tracks.names)}\n")
        file.write("# id frame x/m y/m z/m\n")
        file.writelines(f"{i}\t{frame}\t{x!r}\t{y!r}\t0\n" for i, frame, x, y in _by_track(tracks))


def _csv(tracks: Tracks, path: Path) -> None:
    unit = "m" if tracks.in_metres else "px"
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write(f"id,frame,time,x_{unit},y_{unit}\n")
        names = {key: cell(name) for key, name in tracks.names.items()}
        csv.writer(file, lineterminator="\n").writerows(
            (names.get(i, i), frame, f"{frame / tracks.fps:.12g}", x, y)
            for i, frame, x, y in _by_track(tracks)
        )
