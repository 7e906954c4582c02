"""How animals on a plane deal with solids and predators that their paper never mentions (our extension)."""

import math

import numpy as np

from ..core.frame import Array
from ..numerics.cells import nearest_image
from ..numerics.jit import kernel
from ..numerics.walls import Walls, hidden, nearest_wall


@kernel
def turn_aside(
    position: Array, motion: Array, walls: Walls, wall_range: float,
    predators: Array, flee_range: float, width: float, height: float,
) -> None:  # fmt: skip
    """Turn each row of `motion` from near predators, then along near walls, keeping its length."""
    d = position.shape[1]
    wish, away = np.zeros(3), np.zeros(3)
    for i in range(len(position)):
        size = 0.0
        for a in range(d):
            size += motion[i, a] ** 2
        size = math.sqrt(size)
        if size == 0:
            continue
        for a in range(d):
            wish[a] = motion[i, a] / size
        turned = False
        x, y = position[i, 0], position[i, 1]
        for k in range(len(predators)):
            away[0] = nearest_image(x - predators[k, 0], width)
            away[1] = nearest_image(y - predators[k, 1], height)
            away[2] = position[i, 2] - predators[k, 2] if d == 3 else 0.0
            gap = math.sqrt(away[0] ** 2 + away[1] ** 2 + away[2] ** 2)
            if 0 < gap < flee_range and not hidden(walls, x, y, -away[0], -away[1]):
                urge, turned = 1 - gap / flee_range, True
                for a in range(d):
                    wish[a] += urge * (away[a] / gap - wish[a])
        gap, out_x, out_y = nearest_wall(walls, x, y)
        inward = -(wish[0] * out_x + wish[1] * out_y)
        if gap < wall_range and inward > 0:
            side = 1.0 if wish[1] * out_x - wish[0] * out_y >= 0 else -1.0
            urge, turned = 1 - gap / wall_range, True
            # Along the wall and a little off it, so that nobody stays in a corner.
            wish[0] += urge * (0.3 * out_x - side * out_y - wish[0])
            wish[1] += urge * (0.3 * out_y + side * out_x - wish[1])
        length = math.sqrt(wish[0] ** 2 + wish[1] ** 2 + wish[2] ** 2)
        if turned and length > 1e-9:
            for a in range(d):
                motion[i, a] = size * wish[a] / length


@kernel
def within_bite(
    position: Array, shift: Array, start: Array, end: Array, bite: float, walls: Walls, width: float, height: float
) -> Array:  # fmt: skip
    """Which animals, moving by `shift`, pass within `bite` of a predator in sight that goes from `start` to `end`."""
    caught = np.zeros(len(position), np.bool_)
    d, offset, closing = position.shape[1], np.zeros(3), np.zeros(3)
    for k in range(len(start)):
        for i in range(len(position)):
            along, length, square = 0.0, 1e-300, 0.0
            for a in range(d):
                offset[a] = nearest_image(position[i, a] - start[k, a], (width, height, 0.0)[a])
                closing[a] = end[k, a] - start[k, a] - shift[i, a]
                along += offset[a] * closing[a]
                length += closing[a] ** 2
            share = min(1.0, max(0.0, along / length))
            for a in range(d):
                square += (offset[a] - share * closing[a]) ** 2
            if square < bite * bite:
                # A wall may yet cut the animal's move short, so sight is judged from where it starts.
                x, y = position[i, 0], position[i, 1]
                dx, dy = end[k, 0] - start[k, 0] - offset[0], end[k, 1] - start[k, 1] - offset[1]
                caught[i] |= not (hidden(walls, x, y, -offset[0], -offset[1]) and hidden(walls, x, y, dx, dy))
    return caught
