"""Who senses whom in the five submodels.

A neighbour's class is its place and heading as the focal animal sees them: ahead-same, ahead-opposite,
behind-same, behind-opposite. An entry is the sign with which that class counts, or 0 if it is not sensed.
"""

from typing import Any

import numpy as np

from ..core.frame import Array, Ink, Mark
from ..core.parameters import Parameter

_SIGNS = {  # for repulsion and attraction, and for alignment
    "M1": ((1, 1, -1, -1), (0, 1, -1, 0)),
    "M2": ((1, 1, -1, -1), (-1, 1, -1, 1)),
    "M3": ((1, 1, 0, 0), (-1, 1, 0, 0)),
    "M4": ((0, 1, -1, 0), (0, 1, -1, 0)),
    "M5": ((0, 1, 0, 0), (0, 1, 0, 0)),
}
_PLACES = ((3.6, 1), (2.85, -1), (1.15, 1), (0.4, -1))  # each class's x and heading in the sketch

_CLASSES = ("ahead_same", "ahead_opposite", "behind_same", "behind_opposite")
_OWN = [[f"{rule}_{kind}" for kind in _CLASSES] for rule in ("spacing", "aligning")]

SUBMODEL = (
    Parameter("submodel", "M2", choices=(*_SIGNS, "own"),
              help="Who is sensed. M1: everyone, but only approaching animals for alignment. M2: everyone. "
                   "M3: those ahead. M4: those approaching, from either side. M5: those approaching from ahead. "
                   "With own, you set the eight entries."),
    *(
        Parameter(name, float(sign), -10.0, 10.0, slider=(-1, 1), group="Your own senses", needs=("submodel", "own"),
                  help="How much this class of neighbour counts. It starts as in M2.")
        for names, row in zip(_OWN, _SIGNS["M2"], strict=True)
        for name, sign in zip(names, row, strict=True)
    ),
)  # fmt: skip


def signs(p: Any) -> Array:
    """(2, 4): the row for spacing, then the row for alignment."""
    return np.array(_SIGNS.get(p.submodel) or [[getattr(p, name) for name in names] for names in _OWN], float)


def who_senses_whom(p: Any) -> list[Mark]:
    """The focal animal between its four kinds of neighbour; those that it ignores are faint."""
    marks = []
    rows = (("is repelled and attracted by", 0.98), ("aligns with", 0.2))
    for (verb, y), sensed in zip(rows, signs(p), strict=True):
        marks.append(Mark("text", np.array([[2.0, y + 0.32]]), "plain", verb))
        marks.append(_animal(2.0, y, 1, "accent"))
        for (x, heading), sign in zip(_PLACES, sensed, strict=True):
            marks.append(_animal(x, y, heading, "good" if sign else "faint"))
    return marks


def _animal(x: float, y: float, heading: int, ink: Ink) -> Mark:
    return Mark("arrows", np.array([[[x - 0.25 * heading, y], [x + 0.25 * heading, y]]]), ink)
