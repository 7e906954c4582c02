"""A group whose animals each have a file of their own, as TRex and GPS loggers write them."""

import os
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from ...models.core.errors import InputError
from ..files.reading import reason
from .samples import Samples, check_rows

_SUFFIXES = (".npz", ".csv", ".tsv", ".txt", ".gz", ".xlsx")  # the first that a folder has is read
_NUMBERED = re.compile(r"(.*?)[-_ ]?(?:fish|id)(\d+)", re.IGNORECASE)
_WHOLE = ("trajectories.h5", "trajectories.npy", "trajectories.csv", "without_gaps.npy", "with_gaps.npy")


def files_in(folder: Path) -> list[Path]:
    """The animals' files; or the one file of idtracker.ai's folder, or of our own results."""
    for inner in (folder, folder / "trajectories"):
        if whole := [inner / name for name in _WHOLE if os.path.isfile(inner / name)]:
            return whole[:1]
    try:
        paths = sorted(path for path in folder.iterdir() if path.is_file() and path.name[0] not in ".~")
    except OSError as error:
        raise InputError(f"cannot be read: {reason(error)}") from None
    numbered = [path for path in paths if _NUMBERED.fullmatch(path.stem)]
    for suffix in _SUFFIXES:
        if chosen := [path for path in numbered or paths if path.suffix.lower() == suffix]:
            videos = {found[1] for path in chosen if (found := _NUMBERED.fullmatch(path.stem))}
            videos -= {
                video for video in videos if video.endswith(("_posture", "_recognition", "_visual_field"))
            }
            if len(videos) > 1:
                first, second = sorted(videos)[:2]
                raise InputError(
                    f"it holds more than one recording, such as {first} and {second}; give the files of one"
                )
            return [
                path
                for path in chosen
                if not videos or (found := _NUMBERED.fullmatch(path.stem)) and found[1] in videos
            ]
    if (folder / "data").is_dir():
        return files_in(folder / "data")
    raise InputError("the folder holds no files of tracks")


def siblings(path: Path) -> int:
    """How many other animals of the same recording have a file beside this one."""
    if not (own := _NUMBERED.fullmatch(path.stem)):
        return 0
    others = (_NUMBERED.fullmatch(other.stem) for other in path.parent.glob(f"*{path.suffix}"))
    return sum(bool(found and found[1] == own[1]) for found in others) - 1


def joined(parts: dict[Path, Samples]) -> Samples:
    (first_path, first), counts = next(iter(parts.items())), [len(part.id) for part in parts.values()]
    check_rows(sum(counts))
    for path, part in parts.items():
        if np.ptp(part.id):
            raise InputError(
                f"{path.name} holds several individuals, so it is a recording of its own; give one file"
            )
        if _layout(part) != _layout(first):
            raise InputError(
                f"{path.name} and {first_path.name} differ in their format, unit or rate, so they are not one group"
            )
    numbers = [int(found[2]) for path in parts if (found := _NUMBERED.fullmatch(path.stem))]
    by_number = len(set(numbers)) == len(parts)
    columns = {
        name: None
        if getattr(first, name) is None
        else np.concatenate([getattr(part, name) for part in parts.values()])
        for name in ("position", "frame", "time")
    }
    notes = [note for part in parts.values() for note in part.notes if not note.startswith("There is no id")]
    return replace(
        first, format=f"{first.format}, {len(parts):,} files of one animal each", lines=None, values={}, notes=list(dict.fromkeys(notes))[:12],
        id=np.repeat(numbers if by_number else np.arange(len(parts)), counts),
        names={} if by_number else {number: path.name.split(".")[0] for number, path in enumerate(parts)}, **columns,
    )  # fmt: skip


def _layout(part: Samples) -> tuple:
    return part.unit, part.fps, part.in_seconds, part.position.shape[1], part.frame is None, part.time is None
