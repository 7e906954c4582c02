"""Tells the marks on a picture of a plan, such as door swings and lettering, from its walls."""

import numpy as np

from ....models.core.frame import Array

_THICK = 4  # pixels; among thinner walls nothing can be told from a mark
# In thicknesses of a wall:
_LETTER, _DOOR, _DOUBLE_DOOR = 4, 8, 16


def drawing_marks(dark: Array) -> tuple[Array, int]:
    """Which dark pixels are marks, and how many marks there are."""
    from scipy import ndimage

    marks, wall = np.zeros_like(dark), _wall_thickness(dark)
    if wall < _THICK:
        return marks, 0
    side = 1 + int(max(1, min(wall // 4, max(2, max(dark.shape) // 600))))
    thick = ndimage.grey_opening(dark.view(np.uint8), size=(side, side)).view(bool)
    around, count = np.ones((3, 3), bool), 0
    labels = np.empty(dark.shape, np.int32)
    ndimage.label(dark, around, output=labels)
    for number, place in enumerate(ndimage.find_objects(labels), 1):
        part = labels[place] == number
        if min(part.shape) <= _LETTER * wall and _is_letter(part, thick[place], wall):
            marks[place] |= part
            count += 1
    ndimage.label(dark & ~thick & ~marks, around, output=labels)
    for number, (rows, columns) in enumerate(ndimage.find_objects(labels), 1):
        least, most = sorted((rows.stop - rows.start, columns.stop - columns.start))
        # A long thin line is a partition, and a thin outline that stands free is a pillar or furniture.
        if side + 1 < most <= (_DOOR if least < side else _DOUBLE_DOOR) * wall:
            place = (
                slice(max(0, rows.start - 1), rows.stop + 1),
                slice(max(0, columns.start - 1), columns.stop + 1),
            )
            part = labels[place] == number
            if (ndimage.binary_dilation(part, around) & thick[place]).any():
                marks[place] |= part
                count += 1
    return marks, count


def _is_letter(part: Array, thick: Array, wall: float) -> bool:
    """A small free-standing shape of strokes, where a pillar would be a blot."""
    from scipy import ndimage

    if max(part.shape) > _DOUBLE_DOOR * wall or (
        max(part.shape) > _LETTER * wall and (part & thick).sum() > 0.8 * part.sum()
    ):
        return False
    stroke = 2 * float(np.asarray(ndimage.distance_transform_cdt(np.pad(part, 1), "taxicab")).max()) - 1
    return stroke < 0.5 * wall or (stroke < 0.75 * wall and part.mean() < 0.65)


def _wall_thickness(dark: Array) -> float:
    """The commonest thickness of the thick lines, by their length; 0 if they are too few to be the walls."""
    runs = []
    for lines in (dark, dark.T):
        edge = np.diff(np.pad(lines[:: 1 + len(lines) // 1000], [(0, 0), (1, 1)]).astype(np.int8), axis=1)
        runs.append(np.flatnonzero(edge < 0) - np.flatnonzero(edge > 0))
    widths = np.concatenate(runs)
    across = widths[(widths >= _THICK) & (widths < min(dark.shape) / 8)]
    return float(np.bincount(across).argmax()) if len(across) > 0.25 * len(widths) else 0.0
