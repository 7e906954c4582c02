"""DeepLabCut's poses, as CSV or as the HDF5 that pandas writes. Lightning Pose uses the same CSV."""

import io
from typing import Any

import numpy as np

from ....models.core.errors import InputError
from ....models.core.frame import Array
from ...files.phrases import left_out
from ..samples import Choices, Samples, check_rows
from ..tables.table import Table
from . import hdf5
from .pickles import unpickle
from .poses import from_poses

TRUSTED = 0.6  # DeepLabCut's own cut-off for the likelihood
_LANDMARKS = "single"


def read_csv(table: Table, choices: Choices) -> Samples | None:
    rows = {
        table.cells(line)[0].lower(): line
        for line in reversed(range(min(12, len(table.head))))
        if table.cells(line)
    }
    if not {"bodyparts", "coords"} <= rows.keys():
        if any(table.cells(line).count("likelihood") > 1 for line in rows.values()):
            raise InputError(
                "DeepLabCut's first column, with 'bodyparts', 'coords' and the frames, is missing or moved"
            )
        return None
    levels = [table.cells(rows[name]) for name in ("individuals", "bodyparts", "coords") if name in rows]
    titles = {index: key for index, key in enumerate(zip(*levels, strict=False)) if index and key[-1]}
    if 1 not in titles or ".png" in "".join(table.head[rows["coords"] + 1 :][:1]):
        raise InputError("these are DeepLabCut's labels for training; export the poses of an analysed video")
    found = table.read(
        rows["coords"] + 1,
        {0: "the frame", **{index: " ".join(key) for index, key in titles.items()}},
        ragged=True,
    )
    if (bad := ~(found.numbers[0] == found.numbers[0].round())).any():
        raise InputError(f"line {found.lines[bad.argmax()]}: the frame must be a whole number")
    return _samples(
        "DeepLabCut CSV",
        {key: found.numbers[index] for index, key in titles.items()},
        found.numbers[0],
        choices,
    )


def read_hdf5(file: Any, choices: Choices) -> Samples | None:
    group = next((item for item in hdf5.groups(file) if "pandas_type" in item.attrs), None)
    if group is None:
        return None
    titles: list[tuple[str, ...]] = []
    if "table" in group:
        rows = hdf5.array(group, "table")
        titles = [
            tuple(map(str, title)) if isinstance(title, tuple) else ()
            for title in _unpickled(group.attrs["non_index_axes"])[0][1]
        ]
        frames, values = rows["index"], rows["values_block_0"]
    else:
        depth = sum(name.startswith("block0_items_level") for name in group)
        levels = [
            np.array(hdf5.texts(group, f"block0_items_level{n}"))[hdf5.array(group, f"block0_items_label{n}")]
            for n in range(depth)
        ]
        titles = [tuple(map(str, title)) for title in zip(*levels, strict=True)]
        frames, values = (
            (hdf5.array(group, "axis1"), hdf5.array(group, "block0_values"))
            if depth and "axis1" in group
            else (None, None)
        )
    if (
        not (titles and all(len(title) > 2 for title in titles))
        or frames is None
        or values is None
        or frames.dtype.kind != "i"
    ):
        raise InputError("this table of pandas does not hold DeepLabCut's poses; write it as CSV")
    if values.shape[1] != len(titles):
        raise InputError("its columns are of mixed types; export DeepLabCut's CSV instead")
    return _samples(
        "DeepLabCut HDF5",
        {title[1:]: column for title, column in zip(titles, values.T, strict=True)},
        frames,
        choices,
    )


def _unpickled(data: Any) -> Any:
    return unpickle(io.BytesIO(bytes(data)), with_arrays=False)


def _samples(
    format_name: str, columns: dict[tuple[str, ...], Array], frames: Array, choices: Choices
) -> Samples:
    """A column's key is individual (if there are several), body part and coordinate."""
    animals: dict[str, dict[str, dict[str, Array]]] = {}
    for (*animal, part, axis), values in columns.items():
        animals.setdefault("".join(animal) or "1", {}).setdefault(part, {})[axis.lower()] = values
    landmarks = animals.pop(_LANDMARKS) if _LANDMARKS in animals and len(animals) > 1 else {}
    check_rows(len(frames) * len(animals))
    poses, doubtful = {}, 0
    for name, parts in animals.items():
        if not all({"x", "y"} <= part.keys() for part in parts.values()):
            raise InputError(f"a body part of '{name}' lacks its x or its y")
        axes = "xyz" if all("z" in part for part in parts.values()) else "xy"
        points = np.stack(
            [np.column_stack([part[axis] for axis in axes]) for part in parts.values()], axis=1
        ).astype(float)
        weak = np.column_stack(
            [part.get("likelihood", np.ones(len(frames))) < TRUSTED for part in parts.values()]
        )
        doubtful += int((weak & np.isfinite(points[..., 0])).sum())
        points[weak] = np.nan
        poses[name] = points, list(parts)
    samples = from_poses(format_name, poses, choices.named().get("part", ""), frames)
    samples.notes += left_out(doubtful, "point", f"with a likelihood below {TRUSTED}")
    if landmarks:
        samples.notes.append(f"The landmarks under '{_LANDMARKS}' are left out: {', '.join(landmarks)[:80]}.")
    return samples
