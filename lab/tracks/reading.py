"""Reads tracks of any supported kind."""

from functools import lru_cache
from pathlib import Path

from ...models.core.errors import InputError, at
from ..files.reading import check_readable
from .data import Samples, Tracks, resolved
from .databases import MAX_MEGABYTES, read_hdf5, read_sqlite
from .idtracker import read_npy
from .tables import read_table

SUFFIXES = (".txt", ".csv", ".tsv", ".dat", ".h5", ".hdf5", ".sqlite", ".sqlite3", ".db", ".npy")
_BY_CONTENT = ((b"\x89HDF", read_hdf5), (b"SQLite format 3", read_sqlite), (b"\x93NUMPY", read_npy))


def read_samples(path: Path) -> Samples:
    with at(path):
        check_readable(path, MAX_MEGABYTES)
        status = path.stat()
        return _read(path.resolve(), status.st_mtime_ns, status.st_size)


def read_tracks(path: Path, unit: str = "", fps: float = 0.0) -> Tracks:
    samples = read_samples(path)
    with at(path):
        return resolved(samples, unit, fps)


@lru_cache(maxsize=2)
def _read(path: Path, *_version: int) -> Samples:
    with path.open("rb") as file:
        start = file.read(16)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook or an archive; save the table in it as CSV")
    return next((reader for mark, reader in _BY_CONTENT if start.startswith(mark)), read_table)(path)
