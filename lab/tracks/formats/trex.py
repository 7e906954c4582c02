"""TRex's export of one animal, as .npz or CSV. A group is a folder of these."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..samples import Choices, Samples
from ..tables.headers import Header, column_of
from ..tables.table import Table

_CENTRE = ("X#wcentroid", "Y#wcentroid")  # plain X and Y are the head, which wags
_WANTED = (*_CENTRE, "X", "Y", "frame", "time", "missing")


def read_csv(table: Table, header: Header, choices: Choices) -> Samples | None:
    spelled = {column_of(0, name).name: name for name in (*_WANTED, "id")}
    titles = {
        spelled[column.name]: column.index for column in reversed(header.columns) if column.name in spelled
    }
    if "x" in choices.named() or not _is_trex(titles):
        return None
    wanted = {titles[name]: name for name in _WANTED if name in titles}
    found = table.read(header.start, wanted)
    samples = read_arrays({name: found.numbers[index] for index, name in wanted.items()})
    if samples:
        samples.format, samples.lines = "TRex CSV", found.lines
    return samples


def _is_trex(names: Mapping[str, Any]) -> bool:
    return "frame" in names and (
        set(_CENTRE) <= names.keys() or {"X", "Y", "missing"} <= names.keys() and "id" not in names
    )


def read_arrays(arrays: Mapping[str, Any]) -> Samples | None:
    if not _is_trex({name: value for name, value in arrays.items() if name != "id"}):
        return None
    axes = _CENTRE if set(_CENTRE) <= arrays.keys() else ("X", "Y")
    position = np.column_stack([arrays[name] for name in axes]).astype(float)
    position[np.asarray(arrays.get("missing", np.zeros(len(position)))) > 0] = np.nan
    frame = np.asarray(arrays["frame"], float)
    position[~np.isfinite(frame)] = np.nan
    samples = Samples(
        "TRex .npz",
        np.zeros(len(position), np.int64),
        position,
        frame,
        unit="cm",
        kind="animals",
    )
    samples.columns = {"x": f"'{axes[0]}'", "y": f"'{axes[1]}'"}
    if "frame_rate" in arrays:
        samples.fps = float(np.ravel(arrays["frame_rate"])[0])
    elif (
        "time" in arrays
        and np.isfinite(time := np.asarray(arrays["time"], float))[np.isfinite(position[:, 0])].all()
    ):
        samples.time = time
    samples.notes.append(
        "TRex calls its lengths cm, but if it was given no scale, it takes the picture to be 30 cm wide. Its rate is the video's playback rate."
    )
    if axes != _CENTRE:
        samples.notes.append(
            "The body's centre (X#wcentroid) was not exported, so the head is used, which moves faster."
        )
    return samples
