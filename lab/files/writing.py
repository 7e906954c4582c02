"""Writes files whole or not at all."""

import csv
import os
import time
import uuid
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from ...models.core.errors import InputError
from .reading import reason

_PAUSES = (0.02, 0.1, 0.3)  # seconds; virus scanners and indexers hold a file only briefly


class InUse(InputError):
    """Windows replaces no file that a program holds open."""


def writable_folder(folder: Path) -> None:
    """Make the folder if need be, and fail now rather than after a long run."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        probe = _scratch(folder / "probe")  # on Windows, `tempfile` would retry a denied folder for hours
        probe.touch()
        probe.unlink()
    except FileExistsError:
        raise InputError(f"{folder}: cannot write here: it is a file, not a folder") from None
    except OSError as error:
        raise InputError(f"{folder}: cannot write here: {reason(error)}") from None


def writable_file(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path}: cannot be written: it is a folder")
    writable_folder(path.parent)


@contextmanager
def atomic(path: Path) -> Iterator[Path]:
    """A scratch path that replaces `path` once the block ends well."""
    scratch = _scratch(path)
    try:
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        _replace(scratch, path)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {reason(error)}") from None
    finally:
        with suppress(OSError):
            scratch.unlink()


def _scratch(path: Path) -> Path:
    return path.with_name(f".{uuid.uuid4().hex[:12]}.part{path.suffix}")


def _replace(scratch: Path, path: Path) -> None:
    for pause in (0, *_PAUSES):
        time.sleep(pause)
        with suppress(PermissionError):
            scratch.replace(path)
            return
    raise InUse(f"{path}: cannot be replaced: it is open in another program, or read-only")


def remove_all(paths: Sequence[Path]) -> None:
    """Remove those that exist, or none of them if one is held open."""
    moved: dict[Path, Path] = {}
    for path in filter(os.path.lexists, paths):
        try:
            moved[path] = path.rename(_scratch(path))
        except OSError as error:
            for home, scratch in moved.items():
                scratch.rename(home)
            raise InputError(f"{path}: cannot be replaced: {reason(error)}") from None
    for scratch in moved.values():
        scratch.unlink()


def write_text(path: Path, text: str) -> None:
    with atomic(path) as scratch:
        scratch.write_text(text, encoding="utf-8", newline="\n")


def cell(value: object) -> object:
    """A CSV cell that no spreadsheet takes for a formula."""
    if isinstance(value, str) and value.lstrip().startswith(("=", "+", "-", "@")):
        return f"'{value}"
    return value


def write_csv(path: Path, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    with atomic(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(cell, header))
        writer.writerows(map(cell, row) for row in rows)
