"""The one rule for every command and export: no input is overwritten, nor any file that is not ours."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ...models.core.errors import InputError
from .reading import reason
from .writing import writable_folder

LOCK = ".swarmscope-lock"


def is_among(path: Path, inputs: Iterable[Path | None]) -> bool:
    """Also through links, and on disks that ignore letter case."""
    for other in inputs:
        with suppress(OSError, ValueError):
            if other and os.path.samefile(path, other):
                return True
    return False


def spare_inputs(path: Path, inputs: Iterable[Path | None], way_out: str = "choose another name") -> None:
    if is_among(path, inputs):
        raise InputError(f"{path}: it is an input, and would be replaced; {way_out}")


def not_ours(path: Path, way_out: str = "another folder") -> InputError:
    return InputError(
        f"{path}: it would be replaced, but Swarmscope did not write it here, or it was edited since; "
        f"move it away, or choose {way_out}"
    )


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Make the folder, and keep other writers out of it. The system frees the lock of a killed process.

    A folder that was made here and stays empty is removed again, so that a refusal leaves nothing behind.
    """
    import filelock

    new = [part for part in (folder, *folder.parents) if not os.path.lexists(part)]
    writable_folder(folder)
    opened: list[int] = []
    lock = filelock.FileLock(folder / LOCK, blocking=False, thread_local=False, on_acquired=opened.append)
    try:
        lock.acquire()
        while opened and not os.fstat(opened.pop()).st_nlink:  # its last holder has just removed this file
            lock.release()
            lock.acquire()
    except filelock.Timeout:
        raise InputError(
            f"{folder}: another run is writing here; wait for it to end, or choose another folder"
        ) from None
    except OSError as error:
        raise InputError(f"{folder / LOCK}: cannot be written: {reason(error)}") from None
    try:
        yield
    finally:
        with suppress(OSError):
            (folder / LOCK).unlink()
        lock.release()
        with suppress(OSError):
            for part in new:
                part.rmdir()
