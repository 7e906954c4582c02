"""Reads tracks of any supported kind. A file's content decides its reader, not its name."""

import json
import os
import zipfile
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from ...models.core.errors import InputError, at
from ..files.phrases import counted
from ..files.reading import as_utf8_or_legacy, check_readable, check_unpacked, read_bytes, read_text
from . import groups
from .formats import (
    archive,
    arrays,
    deeplabcut,
    hdf5,
    headerless,
    jupedsim,
    long,
    matlab,
    sleap,
    trex,
    vadere,
    wide,
)
from .formats.unsupported import refuse_unsupported
from .resolving import resolved
from .samples import MAX_MEGABYTES, Choices, Samples
from .tables.headers import headers
from .tables.table import Table
from .tables.workbook import sheets_in
from .tracks import Tracks

SUFFIXES = (
    ".txt",
    ".csv",
    ".tsv",
    ".dat",
    ".traj",
    ".trajectories",
    ".pp",
    ".gz",
    ".bz2",
    ".xz",
    ".zip",
    ".xlsx",
    ".xlsm",
)
SUFFIXES += (".xls", ".ods", ".h5", ".hdf5", ".sqlite", ".sqlite3", ".db", ".npy", ".npz", ".mat")
_HDF5_READERS = (archive.read_hdf5, sleap.read_analysis, arrays.read_idtrackerai_hdf5, deeplabcut.read_hdf5)
_TABLE_READERS = (vadere.read_footsteps, trex.read_csv, wide.read_wide, long.read_long)

Source = Path | Sequence[Path]  # a file, a folder, or the files of one group


def read_tracks(source: Source, choices: Choices = Choices()) -> Tracks:  # noqa: B008 (it is frozen)
    return _tracks(_stamped(source), choices)


def read_samples(source: Source, choices: Choices = Choices()) -> Samples:  # noqa: B008
    """The result is shared, so it must not be changed."""
    return _samples(_stamped(source), replace(choices, unit="", fps=0.0))


def files_of(source: Source) -> list[Path]:
    files = []
    for path in [source] if isinstance(source, Path) else source:
        with at(path):
            files += groups.files_in(path) if os.path.isdir(path) else [path]
    return files


Stamps = tuple[tuple[Path, Path, int, int], ...]


def _stamped(source: Source) -> Stamps:
    stamps = []
    for path in files_of(source):
        with at(path):
            check_readable(path, hdf5.MAX_MEGABYTES)
        stamps.append((path, path.resolve(), path.stat().st_mtime_ns, path.stat().st_size))
    return tuple(stamps)


@lru_cache(maxsize=2)
def _tracks(stamps: Stamps, choices: Choices) -> Tracks:
    samples = _samples(stamps, replace(choices, unit="", fps=0.0))
    with at(stamps[0][0] if len(stamps) == 1 else stamps[0][0].parent):
        return resolved(samples, choices)


@lru_cache(maxsize=1)
def _samples(stamps: Stamps, choices: Choices) -> Samples:
    if choices.dates not in ("", "dmy", "mdy"):
        raise InputError(f"the order of dates must be dmy or mdy, not '{choices.dates}'")
    choices.named()
    parts = {}
    for path, *_ in stamps:
        with at(path):
            parts[path] = _read(path, choices)
    (path, samples), *others = parts.items()
    if others:
        with at(path.parent):
            return groups.joined(parts)
    if count := groups.siblings(path):
        samples.notes.append(
            f"This recording has {counted(count, 'more file')} beside it. For the group, open the folder."
        )
    return samples


def _read(path: Path, choices: Choices) -> Samples:
    content = _content(path, choices)
    if isinstance(content, Samples):
        return content
    found, problems = [], []
    for table in content:
        try:
            found.append(_from_table(table, choices))
        except InputError as error:
            problems.append(InputError(f"{table.source}: {error}") if "sheet" in table.source else error)
    if not found:
        raise problems[0]
    if len(found) > 1:
        found[0].notes.append(
            f"Left out: {counted(len(found) - 1, 'later sheet')} with tracks. To read one, save it as CSV."
        )
    with suppress(InputError, ValueError, TypeError, AttributeError):  # idtracker.ai's note beside its tables
        if path.name.startswith("trajectories"):
            arrays.add_facts(found[0], json.loads(read_text(path.with_name("attributes.json"), 10)[0]))
            found[0].assumed_unit, found[0].kind = "px", "animals"
    return found[0]


def tables_in(path: Path) -> list[Table]:
    """The file's tables, for a preview; none if it is of another kind."""
    with suppress(InputError):
        if isinstance(content := _content(path, Choices()), list):
            return content
    return []


def _content(path: Path, choices: Choices) -> Samples | list[Table]:
    with path.open("rb") as file:
        start = file.read(600)
    refuse_unsupported(path, start)
    try:
        if start.startswith(b"MATLAB"):
            return _from_variables("MATLAB file", matlab.variables(path), choices)
        if start.startswith(b"\x89HDF"):
            return _from_hdf5(path, choices)
        if start.startswith(b"SQLite format 3"):
            return jupedsim.read_sqlite(path)
        check_readable(path, MAX_MEGABYTES)
        if start.startswith(b"\x93NUMPY"):
            with path.open("rb") as file:
                content = arrays.load_npy(file)
            if isinstance(content, dict):
                return _from_variables("idtracker.ai's .npy", content, choices)
            return _from_variables("NumPy array", {"the array": content}, choices)
        if start.startswith(b"PK"):
            return _from_zip(path, choices)
        if start.startswith(b"\xd0\xcf\x11\xe0"):
            return sheets_in(path)
    except (InputError, MemoryError):
        raise
    except Exception:  # a damaged file fails anywhere in its library
        raise InputError("the file is damaged or cut short, or not laid out as its format demands") from None
    return [Table(as_utf8_or_legacy(read_bytes(path, MAX_MEGABYTES)))]


def _from_hdf5(path: Path, choices: Choices) -> Samples | list[Table]:
    import h5py

    with h5py.File(path) as file:
        for reader in _HDF5_READERS:
            if samples := reader(file, choices):
                return samples
        names = [name for name in map(str, file) if hdf5.dataset(file, name) is not None]
        check_unpacked(sum(hdf5.dataset(file, name).nbytes for name in names), MAX_MEGABYTES)
        return _from_variables("HDF5 file", {name: hdf5.array(file, name) for name in names}, choices)


def _from_zip(path: Path, choices: Choices) -> Samples | list[Table]:
    with zipfile.ZipFile(path) as packed:
        check_unpacked(sum(member.file_size for member in packed.infolist()), MAX_MEGABYTES)
        names = [
            name for name in packed.namelist() if not name.endswith("/") and not name.startswith("__MACOSX")
        ]
        if all(name.endswith(".npy") for name in names):
            content = arrays.load_npz(path)
            return trex.read_arrays(content) or _from_variables("NumPy archive", content, choices)
        if {"[Content_Types].xml", "content.xml"} & set(names):
            return sheets_in(path)
        if len(tables := [name for name in names if name.lower().endswith((".csv", ".tsv"))] or names) != 1:
            raise InputError(
                "this archive holds several files; unpack it, and open one of them or their folder"
            )
        return [Table(as_utf8_or_legacy(packed.read(tables[0])))]


def _from_variables(source: str, variables: Mapping[str, Any], choices: Choices) -> Samples | list[Table]:
    """Positions by frame and animal; or else a matrix, or vectors of one length, which are read as a table."""
    if samples := arrays.from_variables(source, variables, choices):
        return samples
    numeric = {
        name: np.squeeze(a)
        for name, a in variables.items()
        if isinstance(a, np.ndarray) and a.dtype.kind in "fiu"
    }
    rate = [
        f"# fps: {numeric[name]:g}"
        for name in numeric
        if name.lower() in ("fps", "frame_rate") and numeric[name].ndim == 0
    ]
    longest = max((a.size for a in numeric.values() if a.ndim == 1), default=0)
    vectors = {name: a for name, a in numeric.items() if a.ndim == 1 and a.size == longest}
    matrices = {name: a for name, a in numeric.items() if a.ndim == 2}
    if len(vectors) > 2:
        head, rows = [",".join(vectors)], np.column_stack(list(vectors.values()))
    elif len(matrices) == 1:
        head, (rows,) = [], matrices.values()
        if rows.shape[1] == 2:
            return arrays.from_positions(source, rows[:, None])
    else:
        shapes = ", ".join(
            f"{name} {np.shape(a)}" for name, a in variables.items() if isinstance(a, np.ndarray)
        )
        raise InputError(
            f"it must hold positions shaped (frames, animals, 2), but has {shapes[:200] or 'no array'}"
        )
    lines = [*rate, *head, *(",".join(map(repr, row)) for row in rows.tolist())]
    return [Table("\n".join(lines).encode(), source)]


def _from_table(table: Table, choices: Choices) -> Samples:
    if "x" not in choices.named() and (samples := deeplabcut.read_csv(table, choices)):
        return samples
    width, titled, problems = len(table.cells(table.first)), None, []
    for header in headers(table):
        fits = not header.is_comment and width - 1 <= len(header.columns)
        titled = titled or (header if fits else None)
        try:
            for reader in _TABLE_READERS if fits or not choices.columns or header.is_comment else ():
                if samples := reader(table, header, choices):
                    return samples
        except InputError as error:
            if not str(error).startswith("--columns"):
                raise
            problems += [error] * fits  # the names may stand in a line further up
    if problems:
        raise problems[-1]
    if titled:
        found = ", ".join(column.title for column in titled.columns)[:80]
        raise InputError(
            f"line {titled.line + 1}: no x and y are among {found}; name the columns, as --columns id=NAME,time=NAME,x=NAME,y=NAME"
        )
    return headerless.read_headerless(table, choices)
