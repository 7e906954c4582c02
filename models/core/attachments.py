"""A user's file that a scenario names. The name ends in a digest, so that a changed file is noticed."""

import hashlib
import os
import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path, PureWindowsPath

from .errors import InputError

_STAMP = re.compile(r"#([0-9a-f]{16})$")
_LEVELS = 3  # above a scenario's folder, within which its files may have moved with it


def path_of(value: str) -> Path:
    return Path(_STAMP.sub("", value))


def stamp_of(value: str) -> str:
    return found[0] if (found := _STAMP.search(value)) else ""


def stamped(value: str, folder: Path | None = None) -> str:
    """The file's full path with its digest. A value that has a digest must still match it.

    With the `folder` of the scenario that names it, a file that has moved along with that is found again.
    """
    if not value:
        return ""
    path, wanted = (folder or Path()) / os.path.expanduser(path_of(value)), stamp_of(value)
    for candidate in (path, *(_moved(path_of(value), folder) if wanted and folder else ())):
        if (found := _stamp(candidate)) and wanted in ("", found):
            return f"{candidate.resolve()}{found}"
    if _stamp(path):
        raise InputError(
            f"{path} has changed since this scenario was made; put the old file back, "
            f"or delete '{wanted}' after its name to use the new one"
        )
    raise InputError(f"{path} is missing or cannot be read; put it beside the scenario, or correct its name")


def _moved(path: Path, folder: Path) -> Iterator[Path]:
    parts = PureWindowsPath(path).parts[1:] or (path.name,)  # this kind of path knows both separators
    for base in (folder, *folder.parents[:_LEVELS]):
        yield from (base.joinpath(*parts[-count:]) for count in range(1, len(parts) + 1))


def _stamp(path: Path) -> str:
    try:
        facts = path.stat()
        return _digest(path.resolve(), facts.st_mtime_ns, facts.st_size) if path.is_file() else ""
    except (OSError, ValueError):
        return ""


@lru_cache(maxsize=32)
def _digest(path: Path, *unchanged: int) -> str:
    with path.open("rb") as file:
        return "#" + hashlib.file_digest(file, "sha256").hexdigest()[:16]
