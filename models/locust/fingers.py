"""Finds fingers: groups of locusts that are close together and head the same way."""

import math
from typing import NamedTuple

import numpy as np

from ..core.frame import Array, Box
from ..measures.groups import join, root
from ..numerics.cells import Cells, find_runs, nearest_image, shortest, sort_into_cells
from ..numerics.jit import kernel

LEAST_SIZE = 10
LEAST_ORDER = 0.7


class Fingers(NamedTuple):
    """The fingers of a band: `label` is (locusts,), and the others are (fingers,)."""

    label: Array  # each locust's finger, or -1
    size: Array
    elongation: Array  # spread along each finger's heading over that across it


def find_fingers(
    position: Array, heading: Array, stiffness: Array, link: float, noise: float, dt: float, torus: Box | None
) -> Fingers:
    """Locusts within `link` join if their headings differ by under three standard deviations of noise."""
    cells = sort_into_cells(position, link, torus)
    angle = np.arctan2(heading[:, 1], heading[:, 0])
    group = _link(cells, angle[cells.order], stiffness[cells.order].astype(float), link, noise, dt)
    size = np.bincount(group, minlength=len(group))
    total = np.bincount(group, heading[:, 0], len(group)) + 1j * np.bincount(group, heading[:, 1], len(group))
    chosen = (size >= LEAST_SIZE) & (np.abs(total) > LEAST_ORDER * size)
    label = np.where(chosen, np.cumsum(chosen) - 1, -1)[group]
    members = label >= 0
    offset = shortest(position[members] - position[group[members]], torus)
    turned = (offset[:, 0] + 1j * offset[:, 1]) * np.exp(-1j * np.angle(total[group[members]]))
    along, across = (_spread(label[members], part, size[chosen]) for part in (turned.real, turned.imag))
    return Fingers(label, size[chosen], np.maximum(along, 1e-9) / np.maximum(across, 1e-9))


def _spread(label: Array, values: Array, size: Array) -> Array:
    mean = np.bincount(label, values) / size
    return np.sqrt(np.bincount(label, (values - mean[label]) ** 2) / size)


@kernel
def _link(cells: Cells, angle: Array, stiffness: Array, link: float, noise: float, dt: float) -> Array:
    """For each locust, the row of one member of its group."""
    parent, runs = np.arange(len(angle)), np.empty((6, 2), np.int64)
    for i in range(len(angle)):
        # No partner can widen the limit beyond what this locust's own stiffness allows.
        widest = min(math.pi / 4, max(0.05, 3 * math.sqrt(noise / max(stiffness[i], 1e-300) + noise * dt)))
        for run in range(find_runs(cells, cells.cell[i], runs)):
            for j in range(runs[run, 0], min(i, runs[run, 1])):
                gap = abs(angle[j] - angle[i])
                gap = min(gap, 2 * math.pi - gap)
                if parent[j] == parent[i] or gap > widest:
                    continue
                dx = nearest_image(cells.x[j] - cells.x[i], cells.width)
                dy = nearest_image(cells.y[j] - cells.y[i], cells.height)
                variance = noise / max(stiffness[i] + stiffness[j], 1e-300) + noise * dt
                if dx * dx + dy * dy <= link * link and (gap <= 0.05 or gap * gap <= 9 * variance):
                    join(parent, i, j)
    group = np.empty(len(angle), np.int64)
    for i in range(len(angle)):
        group[cells.order[i]] = cells.order[root(parent, i)]
    return group
