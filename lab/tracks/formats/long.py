"""A table with a row for each individual at each moment: the archive's text, TrackMate, Movebank and most CSV."""

import json
from contextlib import suppress

import numpy as np

from ....models.core.errors import InputError
from ...files.phrases import left_out
from ...files.units import DEGREES, METRES, unit_named
from ..samples import Choices, Samples
from ..tables.headers import Column, Header, find_roles
from ..tables.rows import NAMES_LINE, read_rows, set_unit
from ..tables.table import Table

DEPTH_LINE = "# z is a third dimension"
_OUR_HEADS = [["id", "frame", "time", x] for x in ("x_m", "x_px")]  # our own CSV, whose times are seconds


def read_long(table: Table, header: Header, choices: Choices) -> Samples | None:
    roles = find_roles(header, choices.named())
    if not {"x", "y"} <= roles.keys():
        return None
    if not roles.keys() & {"frame", "time", "date"}:
        if header.is_comment:
            return None
        place = (
            f"line {header.line + 1}: the header has no column called"
            if header.line >= 0
            else "no column is named as"
        )
        raise InputError(f"{place} frame or time; name it, as --columns time=NAME")
    return samples_from(table, header, roles, choices)


def samples_from(table: Table, header: Header, roles: dict[str, Column], choices: Choices) -> Samples:
    on_globe, z_named, unused = roles["x"].unit == DEGREES, "z" in choices.named(), []
    if "z" in roles and not z_named and (on_globe or roles["z"].name in ("depth", "altitude")):
        unused.append(
            f"{roles['z']} is left out. To measure in 3-D, name it: --columns z={roles.pop('z').index + 1}."
        )
    axes = [roles[axis] for axis in "xyz" if axis in roles]
    flag = header.called("visible")
    titled = {column.title.upper().replace("/", ""): column for column in header.columns if on_globe}
    sides = [titled.get("EW"), titled.get("NS")]
    rows = read_rows(table, header, roles, axes, choices, words=filter(None, (flag, *sides)))
    samples = rows.samples
    samples.position = np.column_stack([rows.columns.numbers[column.index] for column in axes])
    for axis, side in enumerate(sides):
        if side:  # a logger's column of hemispheres
            letters = rows.columns.words[side.index]
            flipped = np.isin(np.char.upper(letters.cells), ["S", "W"])[letters.rows]
            samples.position[flipped, axis] = -np.abs(samples.position[flipped, axis])
    samples.columns |= {axis: str(roles[axis]) for axis in "xyz" if axis in roles}
    samples.notes += unused
    samples.in_seconds |= [column.title for column in header.columns[:4]] in _OUR_HEADS
    set_unit(samples, table, header, axes[:2])
    if len(axes) == 3 and (own := unit_named(axes[2].unit)) in METRES and samples.unit in METRES:
        samples.position[:, 2] *= METRES[own] / METRES[samples.unit]
    is_archive = header.is_comment and "frame" in roles
    samples.z_is = (
        "depth" if z_named or DEPTH_LINE in table.head[: header.start] else "height" if is_archive else ""
    )
    samples.names = samples.names or _listed_names(table.head[: header.start])
    dropped = np.zeros(len(samples.id), bool)
    if flag:  # Movebank's mark on outliers
        marks = rows.columns.words[flag.index]
        dropped = np.array([cell.lower() in ("false", "falsch", "faux", "0") for cell in marks.cells])[
            marks.rows
        ]
        samples.notes += left_out(dropped.sum(), "row", "marked as not visible")
    is_trackmate = bool(header.called("trackid") and header.called("spotid|label"))
    if rows.nameless.any():
        if not (is_trackmate or on_globe) or rows.nameless.all():
            raise InputError(f"{samples.place(int(rows.nameless.argmax()))}: the id is empty")
        samples.notes += left_out(rows.nameless.sum(), "row", "in no track")
    if (dropped := dropped | rows.nameless).any():
        samples = samples.only(~dropped)
    if "id" not in roles:
        _check_alone(samples, header)
    layout = (
        "GPS fixes"
        if on_globe
        else "TrackMate spots"
        if is_trackmate
        else "the pedestrian archive's text"
        if is_archive
        else ""
    )
    samples.format = (
        f"{layout} in a {table.source}"
        if layout and not is_archive
        else layout or f"a {table.source} with a row per sample"
    )
    samples.kind = (
        "animals" if on_globe or is_trackmate else "people" if is_archive and samples.z_is != "depth" else ""
    )
    return samples


def _check_alone(samples: Samples, header: Header) -> None:
    moments = samples.time if samples.frame is None else samples.frame
    assert moments is not None
    if len(np.unique(moments)) < 0.9 * len(moments):
        place = (
            f"line {header.line + 1}: the header has no column called id"
            if header.line >= 0
            else "no column is named as id"
        )
        raise InputError(f"{place}, yet several rows share a moment; name it, as --columns id=NAME")
    samples.notes.append("There is no id column, so the rows are taken as one individual's.")


def _listed_names(head: list[str]) -> dict[int, str]:
    """As our own archive text lists them."""
    for line in head:
        with suppress(ValueError, AttributeError):
            if line.startswith(NAMES_LINE):
                return {
                    int(key): str(name) for key, name in json.loads(line.removeprefix(NAMES_LINE)).items()
                }
    return {}
