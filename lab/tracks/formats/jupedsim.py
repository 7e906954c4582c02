"""JuPedSim's SQLite, in metres."""

import sqlite3
from contextlib import closing
from pathlib import Path, PurePath

import numpy as np

from ....models.core.errors import InputError
from ..samples import MAX_ROWS, Samples, check_rows
from .archive import names_in, outline_of

_SQLITE_VERSIONS = ("1", "2", "3")


def read_only_uri(path: PurePath) -> str:
    """SQLite allows no host in a URI, so a Windows share's goes into the path: `file:////host/share`."""
    address = path.as_uri().removeprefix("file://")
    return f"file://{address if address.startswith('/') else f'//{address}'}?mode=ro"


def read_sqlite(path: Path) -> Samples:
    try:
        with closing(sqlite3.connect(read_only_uri(path.resolve()), uri=True)) as database:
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
                "JuPedSim SQLite",
                rows["f0"],
                position,
                rows["f1"],
                unit="m",
                kind="people",
                fps=float(facts.get("fps", 0)),
                names=names_in(facts.get("names", "{}")),
                outline=outline_of(geometry),
            )
    except InputError:
        raise
    except (sqlite3.Error, ValueError, TypeError) as error:
        raise InputError(f"this is not a readable JuPedSim database: {error}") from None
