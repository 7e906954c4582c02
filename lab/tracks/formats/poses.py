"""One point for an animal whose pose has several body parts."""

import re

import numpy as np

from ....models.core.errors import unknown
from ....models.core.frame import Array
from ....models.numerics.shapes import lengths
from ..samples import Samples, from_array

PLAIN_MEAN = "mean"  # in place of a part: nothing is filled in
_STEADY = 0.1  # of the body's reach
SCORES = ("score", "likelihood", "confidence")
BODY_PARTS = re.compile(
    r"head|nose|snout|tail|ear|neck|thorax|abdomen|body|spine|cent(re|er)|eye|wing|leg|hip|paw|shoulder|rump"
)


def centres(points: Array, parts: list[str], chosen: str = "") -> tuple[Array, str]:
    """From one animal's points (frames, parts, d): the chosen part, or else their mean. Also says which.

    A plain mean would jump whenever a part drops out. So a missing part is filled in, if it lay in much
    the same place, relative to the others, before and after its gap.
    """
    if chosen and chosen.lower() != PLAIN_MEAN:
        names = [part.lower() for part in parts]
        if chosen.lower() not in names:
            raise unknown("body part", chosen, [*parts, PLAIN_MEAN])
        return points[:, names.index(chosen.lower())], f"the part '{chosen}'"
    seen, frames = np.asarray(np.isfinite(points).all(axis=2)), np.arange(len(points))
    order = [part for part in np.argsort(-seen.sum(axis=0), kind="stable") if seen[:, part].any()] or [0]
    anchor, placed = np.where(seen[:, order[:1]], points[:, order[0]], np.nan), []
    for part in order:
        if len(both := np.flatnonzero(seen[:, part] & np.isfinite(anchor[:, 0]))):
            known = points[both, part] - anchor[both]
            offset = np.column_stack([np.interp(frames, both, axis) for axis in known.T])
            anchor = np.where(np.isfinite(anchor) | ~seen[:, [part]], anchor, points[:, part] - offset)
            placed.append((part, offset, _change_over_gaps(known, both, frames)))
    full = np.where(seen[..., None], points, np.nan)
    reach = max((float(np.median(lengths(offset))) for _, offset, _ in placed), default=0.0)
    for part, offset, change in [] if chosen else placed:
        steady = ~seen[:, part] & (change <= _STEADY * reach)
        full[steady, part] = (anchor + offset)[steady]
    with np.errstate(invalid="ignore"):
        middle = np.nansum(full, axis=1) / np.isfinite(full).sum(axis=1)
    if len(parts) == 1:
        return middle, f"the part '{parts[0]}'"
    filled = f", with missing ones filled in (part={PLAIN_MEAN} leaves them out)" * bool(
        np.isfinite(full[~seen]).any()
    )
    return middle, f"the mean of {len(parts)} body parts{filled}"


def _change_over_gaps(known: Array, at: Array, frames: Array) -> Array:
    """For each frame, how far the values before and after it differ. At either end, how much they usually vary."""
    spread = np.median(lengths(known - np.median(known, axis=0)))
    return np.r_[spread, lengths(np.diff(known, axis=0)), spread][np.searchsorted(at, frames)]


def from_poses(
    format_name: str, poses: dict[str, tuple[Array, list[str]]], chosen: str, frames: Array | None = None
) -> Samples:
    """From each animal's points (frames, parts, d), with the names of its parts."""
    found = [centres(points, parts, chosen) for points, parts in poses.values()]
    samples = from_array(format_name, np.stack([middle for middle, _ in found], axis=1), frames, list(poses))
    samples.columns["position"] = found[0][1]
    return samples
