"""Writes tracks in the formats that other tools read.

All but CSV demand numbers as ids. There, names such as "fishA" are listed beside the table, by number.
"""

import csv
import json
import sqlite3
from contextlib import closing
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...models.core.errors import InputError
from ...models.core.frame import Box
from ..files.wkt import to_wkt
from ..files.writing import atomic, cell, writable_file
from .formats.archive import HDF5_FORMAT
from .formats.long import DEPTH_LINE
from .tables.rows import NAMES_LINE
from .tracks import Tracks

FORMATS = {".h5": "Archive HDF5", ".sqlite": "JuPedSim SQLite", ".txt": "Archive text", ".csv": "CSV table"}
FORMATS |= {".dlc.csv": "DeepLabCut CSV"}
_MOST_CELLS = 300_000_000  # of a table with columns for each individual
RECORD = np.dtype([("id", "i8"), ("frame", "i8"), ("x", "f8"), ("y", "f8"), ("z", "f8")])
_SCHEMA = """
CREATE TABLE trajectory_data (frame INTEGER NOT NULL, id INTEGER NOT NULL, pos_x REAL NOT NULL,
    pos_y REAL NOT NULL, ori_x REAL NOT NULL, ori_y REAL NOT NULL);
CREATE TABLE metadata (key TEXT NOT NULL UNIQUE PRIMARY KEY, value TEXT NOT NULL);
CREATE TABLE geometry (hash INTEGER NOT NULL UNIQUE, wkt TEXT NOT NULL);
CREATE TABLE frame_data (frame INTEGER NOT NULL, geometry_hash INTEGER NOT NULL);
CREATE INDEX frame_id_idx ON trajectory_data (frame, id);
"""


def check_format(path: Path) -> str:
    """The ending that chooses the format."""
    if not (endings := [ending for ending in FORMATS if path.name.lower().endswith(ending)]):
        raise InputError(f"{path}: the name must end in {', '.join(FORMATS)}")
    return endings[-1]


def write_tracks(tracks: Tracks, path: Path) -> None:
    ending = check_format(path)
    if not (tracks.in_metres or ending.endswith(".csv")):
        raise InputError(
            f"{path}: this format is in metres; give the length of a pixel as --unit, or write .csv"
        )
    if tracks.dimensions == 3 and ending == ".sqlite":
        raise InputError(f"{path}: this format has no z; write .h5, .txt or .csv")
    if ending == ".dlc.csv" and 3 * tracks.individuals * (tracks.steps + 1) > _MOST_CELLS:
        raise InputError(
            f"{path}: it would have more than {_MOST_CELLS:,} cells, which is the limit; write .csv"
        )
    writable_file(path)
    with atomic(path) as scratch:
        {".h5": _hdf5, ".sqlite": _sqlite, ".txt": _text, ".csv": _csv, ".dlc.csv": _deeplabcut}[ending](
            tracks, scratch
        )


def describe(file: Any, torus: Box | None, kind: str) -> None:
    """What our HDF5 says beyond the archive's layout."""
    file.attrs.update(format=HDF5_FORMAT, kind=kind, **{"torus": torus} if torus else {})


def _geometry(tracks: Tracks) -> str:
    if tracks.outline is None:
        return to_wkt(
            shapely.box(*(tracks.position[:, :2].min(axis=0) - 1), *(tracks.position[:, :2].max(axis=0) + 1))
        )
    return to_wkt(tracks.outline if tracks.outline.geom_type == "Polygon" else tracks.outline.convex_hull)


def _hdf5(tracks: Tracks, path: Path) -> None:
    import h5py

    values = {
        name: np.char.encode(column, "utf-8") if column.dtype.kind == "U" else column
        for name, column in tracks.values.items()
    }
    columns = [tracks.id, tracks.frame, *tracks.position.T, np.zeros(len(tracks.id))][:5]
    layout = [*RECORD.descr, *((name, column.dtype) for name, column in values.items())]
    records = np.rec.fromarrays([*columns, *values.values()], dtype=np.dtype(layout))
    with path.open("w+b") as raw, h5py.File(raw, "w") as file:
        file.create_dataset("trajectory", data=records).attrs["fps"] = tracks.fps
        file.attrs["wkt_geometry"] = _geometry(tracks)
        describe(file, tracks.torus, tracks.kind)
        if tracks.names:
            file["names"] = json.dumps(tracks.names)


def _sqlite(tracks: Tracks, path: Path) -> None:
    """Version 2, the newest that PedPy reads whole. The orientation is the way of the next move."""
    order = tracks.by_track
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
    order = tracks.by_track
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
        file.write(f"{DEPTH_LINE}\n" * (tracks.dimensions == 3) + "# id frame x/m y/m z/m\n")
        file.writelines("\t".join(map(repr, (*row, 0)[:5])) + "\n" for row in _by_track(tracks))


def _csv(tracks: Tracks, path: Path) -> None:
    unit, names = "m" if tracks.in_metres else "px", {key: cell(name) for key, name in tracks.names.items()}
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        axes = [f"{axis}_{unit}" for axis in "xyz"[: tracks.dimensions]]
        writer.writerow(["id", "frame", "time", *axes, *map(cell, tracks.values)])
        values = [
            map(cell if column.dtype.kind == "U" else float, column[tracks.by_track])
            for column in tracks.values.values()
        ]
        writer.writerows(
            (names.get(i, i), frame, f"{frame / tracks.fps:.12g}", *place, *rest)
            for (i, frame, *place), *rest in zip(_by_track(tracks), *values, strict=True)
        )


def _deeplabcut(tracks: Tracks, path: Path) -> None:
    """A row for every frame, counted from 0, and one body part. The layout has no place for a unit or a rate."""
    ids, column = np.unique(tracks.id, return_inverse=True)
    coords = [*"xyz"[: tracks.dimensions], "likelihood"]
    bounds = np.searchsorted(tracks.frame, tracks.frame[0] + tracks.stride * np.arange(tracks.steps + 2))
    with path.open("w", encoding="utf-8", newline="") as file:
        writer, count = csv.writer(file, lineterminator="\n"), len(ids) * len(coords)
        writer.writerow(["scorer", *["swarmscope"] * count])
        writer.writerow(
            ["individuals", *(cell(tracks.names.get(i, str(i))) for i in ids.tolist() for _ in coords)]
        )
        writer.writerows([["bodyparts", *["centre"] * count], ["coords", *coords * len(ids)]])
        for step, rows in enumerate(map(slice, bounds[:-1], bounds[1:])):
            cells = np.full((len(ids), len(coords)), "", object)
            cells[column[rows], :-1], cells[column[rows], -1] = tracks.position[rows], 1.0
            writer.writerow([step, *cells.ravel()])
