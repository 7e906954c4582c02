"""Tracks from Python."""

import html
import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np

from ..lab.tracks import reading, report
from ..lab.tracks.samples import Choices
from ..models.core.errors import InputError, InputNote
from ..models.core.parameters import Parameter
from .arguments import file_name, listed, mapping, strict
from .tables import Table


class Tracks(Table):
    """A row for each individual in each frame: "id", "frame", "time" in seconds, "x", "y" and perhaps "z".

    Names that the file gives are the "id". Swarmscope's own trajectories add the agents' values.

    Attributes
    ----------
    unit : {"m", "px"}
        Of the positions.
    fps : float
        Frames per second.
    understood : tuple of str
        How the file was read, and what was left out.
    """

    unit: str
    fps: float
    understood: tuple[str, ...]
    source: list[Path]
    choices: Choices

    def _repr_html_(self, shown: int = 5) -> str:
        return f"<p>{html.escape(' '.join(self.understood))}</p>{super()._repr_html_(shown)}"


@strict
def read_tracks(
    source: str | Path | Sequence[str | Path], *, unit: str | float = "", fps: float | None = None,
    columns: Mapping[str, str | int] | str = "", dates: str = "",
) -> Tracks:  # fmt: skip
    """Read tracks of people or animals, in any format that the window opens.

    Parameters
    ----------
    source : str, Path or list of them
        A file; or a folder, or several files, with one animal each.
    unit : str or float, optional
        "m", "cm", "mm", "um", "px", "deg", or metres per unit. It overrules the file's.
    fps : float, optional
        The frame rate. It overrules the file's.
    columns : dict, optional
        Which column is "id", "time", "frame", "date", "x", "y" or "z", by name or by number from 1.
    dates : {"dmy", "mdy"}, optional
        Whether a date begins with its day or its month.

    Returns
    -------
    Tracks
        A table, sorted by frame and then by individual. Whatever looks implausible gives a warning.

    Raises
    ------
    InputError
        If the file cannot be read, or does not say enough.
    """
    if not (files := [file_name("source", item) for item in listed(source)]):
        raise InputError("source names no file")
    if not isinstance(columns, str):
        columns = ",".join(f"{role}={name}" for role, name in mapping("columns", columns).items())
    rate = 0.0 if fps is None else float(Parameter("fps", 1.0, 1e-9, 1e6).check(fps))
    choices = Choices(str(unit or ""), rate, columns, str(dates).lower())
    try:
        tracks = reading.read_tracks(files, choices)
    except InputError as error:
        raise InputError(_as_arguments(str(error))) from None
    ids = tracks.id.copy()
    if tracks.names:
        numbers, rows = np.unique(ids, return_inverse=True)
        ids = np.array([tracks.names.get(number, str(number)) for number in numbers.tolist()])[rows]
    table = Tracks(id=ids, frame=tracks.frame.copy(), time=tracks.frame / tracks.fps)
    table.update(zip("xyz", tracks.position.T.copy(), strict=False))
    table.update({name: values.copy() for name, values in tracks.values.items() if name not in table})
    table.unit, table.fps, table.source, table.choices = (
        "m" if tracks.in_metres else "px",
        tracks.fps,
        files,
        choices,
    )
    table.understood = tuple(map(_as_arguments, (*report.understood(tracks), *tracks.notes)))
    for doubt in report.doubts(tracks):
        warnings.warn(_as_arguments(doubt), InputNote, stacklevel=3)
    return table


def _as_arguments(message: str) -> str:
    """The readers' messages name the command's flags."""
    message = re.sub(r"--columns ((?:\w+=\w+,?)+)", r'columns="\1"', message)
    return re.sub(r"--(unit|fps|columns|dates)\b", r"`\1`", message)
