"""A table with a row for each frame and columns for each animal: idTracker, idtracker.ai, AnimalTA and others."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from ....models.core.errors import InputError
from ...files.phrases import left_out
from ..samples import Choices, Samples, from_array
from ..tables.headers import Column, Header, find_roles
from ..tables.rows import read_rows, set_unit
from ..tables.table import Table
from .poses import BODY_PARTS, SCORES, centres

# What stands beside an x or a y without being an animal.
_QUANTITIES = re.compile(
    r"v|vel(ocity)?|a|acc(el(eration)?)?|d|f|force|ori(entation)?|dir(ection)?|heading|speed|pos(ition)?|min|max|size|err(or)?|sd|std|raw|smooth(ed)?|px|world|image|start|end|goal|target|bbox|m"
)


def groups_in(table: Table, header: Header) -> dict[str, dict[str, Column]]:
    """The x, y and perhaps z and score of each label, from titles such as x1, fish_2.x or X_Arena0_Ind3."""
    groups: dict[str, dict[str, Column]] = {}
    repeated = (
        Counter(column.name for column in header.columns)["x"] > 1
        and len({c.unit for c in header.columns if c.name == "x"}) == 1
    )
    above, label = table.cells(header.line - 1) if header.line > 0 else [], ""
    for column in header.columns:
        words = [
            part for word in column.words for part in re.split(r"(?<=^[xyz])(?=\d)|(?<=\d)(?=[xyz]$)", word)
        ]
        axes = [word for word in (words[:1] + words[-1:]) if word in ("x", "y", "z", *SCORES)]
        if not axes:
            continue
        words.remove(axis := axes[-1])
        if words:
            title = re.sub(
                rf"(?i)^{axis}[\W_]*|[\W_]*{axis}$", "", re.sub(r"\s*[(\[].*", "", column.title), count=1
            )
            label = title if re.sub(r"[\W_]", "", title).lower() == "".join(words) else "_".join(words)
        elif not repeated:
            continue
        elif axis == "x":  # the names stand in the line above
            label = (above[column.index] if column.index < len(above) else "") or str(len(groups) + 1)
        groups.setdefault(label, {})["score" if axis in SCORES else axis] = column
    return {
        label: axes
        for label, axes in groups.items()
        if {"x", "y"} <= axes.keys() and not _QUANTITIES.fullmatch(label.lower())
    }


def read_wide(table: Table, header: Header, choices: Choices) -> Samples | None:
    named = choices.named()
    if "x" in named or header.is_comment or not (groups := groups_in(table, header)):
        return None
    plain = sum(column.name == "x" for column in header.columns) == 1
    if plain or (len(groups) == 1 and find_roles(header, {}, ("x",))):
        return None  # a long table, with further points
    roles = find_roles(header, named, ("id", "frame", "time", "date"))
    is_pose = bool(header.called("instancescore")) or all(
        BODY_PARTS.search(label.lower()) for label in groups
    )
    if "id" in roles and not is_pose and len(groups) > 1:
        first = next(iter(groups.values()))
        raise InputError(
            f"it has an id, and {len(groups)} pairs of x and y; name the pair to use, as --columns x={first['x'].title},y={first['y'].title}"
        )
    axes = "xyz" if all("z" in group for group in groups.values()) and named.get("z") != "none" else "xy"
    columns = [[group[axis] for axis in axes] for group in groups.values()]
    flat = [column for group in columns for column in group]
    rows = read_rows(table, header, roles, flat, choices, ragged=True)
    samples, count = rows.samples, len(rows.samples.id)
    points = np.column_stack([rows.columns.numbers[column.index] for column in flat]).reshape(
        count, len(groups), -1
    )
    if samples.frame is None and samples.time is None:
        if "id" in roles:
            raise InputError(
                f"line {header.line + 1}: the header has no column called frame or time; name it, as --columns time=NAME"
            )
        samples.frame = rows.columns.lines - rows.columns.lines[0]  # an empty line is a frame too
        samples.notes.append("There is no column of frames or times, so each row is taken as the next frame.")
    if is_pose or "id" in roles:
        samples = _of_poses(samples, rows.nameless, points, list(groups), named.get("part", ""))
        samples.format = (
            f"{'SLEAP poses' if header.called('instancescore') else 'body parts'} in a {table.source}"
        )
    else:
        animals = from_array(f"a {table.source} with columns for each animal", points, labels=list(groups))
        each = {
            name: a if a is None else np.repeat(a, len(groups))
            for name in ("frame", "time", "lines")
            for a in [getattr(samples, name)]
        }
        samples = replace(
            samples,
            format=animals.format,
            id=animals.id,
            position=animals.position,
            names=animals.names,
            **each,
        )
        samples.columns |= {axis: f"{columns[0][n]} to {columns[-1][n]}" for n, axis in enumerate(axes)}
    samples.kind, samples.z_is = "animals", "depth"
    samples.assumed_unit = "px" if header.called(r"probid1|instancescore") else ""
    set_unit(samples, table, header, flat)
    return samples


def _of_poses(
    samples: Samples, nameless: np.ndarray, points: np.ndarray, parts: list[str], part: str
) -> Samples:
    """Rows that each hold the body parts of one animal, as SLEAP writes them."""
    moments = samples.frame if samples.frame is not None else samples.time
    assert moments is not None
    if nameless.all():
        if len(np.unique(moments)) < len(moments):
            raise InputError("its poses belong to no tracks; run tracking in SLEAP, and export again")
    elif nameless.any():
        samples.notes += left_out(nameless.sum(), "pose", "in no track")
        samples, points, moments = samples.only(~nameless), points[~nameless], moments[~nameless]
    order = np.lexsort((moments, samples.id))
    samples.position = np.empty((len(points), points.shape[2]))
    for rows in np.split(order, np.flatnonzero(np.diff(samples.id[order])) + 1):
        samples.position[rows], samples.columns["position"] = centres(points[rows], parts, part)
    return samples
