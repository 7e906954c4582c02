"""What a crowd remembers of its run: where it was dense, and how fast it walked at each density."""

import math
from functools import lru_cache

import numpy as np
import shapely

from ..core.frame import Array, Chart, Curve, Grid
from ..numerics.shapes import edges, lengths
from ..numerics.tiles import Tiles, cover, to_dense
from .costs import bumps, stamp
from .floor import Floor
from .people import People

SMOOTHING = 0.4  # m: the Gaussian width of a person on a map
_INTERVAL = 0.5  # s between looks
_LOOKS_PER_READING = 8
_BIN, _BINS = 0.25, 48  # 1/m², and how many

# Density in 1/m² and speed in m/s, measured with PedPy from runs in Forschungszentrum Jülich's archive:
# UNI_CORR_500_01, four of doi:10.34735/ped.2009.14, and the queue of doi:10.34735/ped.2018.1.
MEASURED = np.array([(0.30, 1.43), (0.50, 1.34), (1.14, 1.20), (1.68, 0.96), (3.06, 0.34), (7.5, 0.13)])


@lru_cache(maxsize=3)
def _map_nodes(shown: Grid) -> tuple[Grid, Tiles]:
    """Every other node of the grid that is shown. Unlike the floor's own nodes, no edit changes them."""
    grid = Grid(shown.x0, shown.y0, 2 * shown.spacing, shown.nx // 2 + 1, shown.ny // 2 + 1)
    return grid, cover(grid, edges([shapely.box(*grid.box)]))[0]


@lru_cache(maxsize=3)
def _square_areas(floor: Floor) -> Array:
    """The floor in each tile, in m² and in the shape of the tiles' table. It is 0 in a mere sliver."""
    nodes = (floor.clearance > 0).reshape(-1, 256).sum(axis=1)
    return (np.where(nodes >= 64, nodes, 0) * floor.tiles.spacing**2)[floor.tiles.table]


class Records:
    """Looks at a crowd twice a second.

    Parameters
    ----------
    people : People
        The crowd.
    floor : Floor
        Its tiles are the squares in which density and speed are read.

    Notes
    -----
    Owns four arrays of the state. `looks` counts them. `density_maps`, (2, nodes) in 1/m², has their sum and
    their peak. `squares`, (2, rows, columns), sums walkers and their speeds since the last reading.
    `speed_bins`, (3, bins), sums the readings at each density: their walkers, and those times density and speed.
    """

    def __init__(self, people: People, floor: Floor) -> None:
        self._people, self._floor = people, floor
        self._grid, self._tiles = _map_nodes(floor.grid)

    def start(self) -> None:
        """Begin with blank records."""
        self._people.state |= {
            "looks": np.array(0),
            "density_maps": np.zeros((2, self._tiles.size), np.float32),
            "squares": np.zeros((2, *self._floor.tiles.table.shape)),
            "speed_bins": np.zeros((3, _BINS)),
        }

    def due(self) -> bool:
        """Whether to look in this step."""
        return self._people.steps % max(1, round(_INTERVAL / self._people.dt)) == 0

    def look(self, walking: Array) -> None:
        """Add the present to the records. Only those in the mask `walking`, (n,), count for speeds."""
        people, state, tiles = self._people, self._people.state, self._floor.tiles
        now, width = np.zeros(self._tiles.size, np.float32), max(SMOOTHING, self._grid.spacing)
        stamp(
            self._tiles, now, bumps(people.position, 1 / (2 * math.pi * width**2), width), self._floor.walls
        )
        total, peak = state["density_maps"]
        total += now
        np.maximum(peak, now, out=peak)

        column, row = ((people.position[walking] - (tiles.x0, tiles.y0)) / tiles.spacing + 0.5).astype(
            int
        ).T >> 4
        square = np.ravel_multi_index((row, column), tiles.table.shape, mode="clip")
        for sums, weights in zip(
            state["squares"], (None, lengths(people.agents["velocity"][walking])), strict=True
        ):
            sums += np.bincount(square, weights, sums.size).reshape(sums.shape)
        state["looks"] = np.array(state["looks"] + 1)
        if state["looks"] % _LOOKS_PER_READING == 0:
            self._read_squares()

    def _read_squares(self) -> None:
        state, areas = self._people.state, _square_areas(self._floor)
        used = (state["squares"][0] > 0) & (areas > 0)
        walkers, speeds = state["squares"][:, used]
        density = walkers / _LOOKS_PER_READING / areas[used]
        bins = np.minimum(density / _BIN, _BINS - 1).astype(int)
        state["speed_bins"] += [
            np.bincount(bins, weights, _BINS) for weights in (walkers, walkers * density, speeds)
        ]
        state["squares"].fill(0)

    def mean_map(self) -> Array:
        """The mean density so far, (ny, nx) in 1/m² on the floor's grid."""
        state = self._people.state
        return self._refined(state["density_maps"][0] / np.float32(max(1, state["looks"])))

    def peak_map(self) -> Array:
        """The highest density so far, likewise."""
        return self._refined(self._people.state["density_maps"][1])

    def _refined(self, values: Array) -> Array:
        dense = to_dense(self._tiles, values, self._grid)
        for count in (self._floor.grid.nx, self._floor.grid.ny):
            doubled = dense.T.repeat(2, axis=0)
            dense = (doubled[:count] + doubled[1 : count + 1]) / 2
        return dense

    def chart(self) -> Chart:
        """Mean speed against density, beside the laboratory's."""
        walkers, density, speed = self._people.state["speed_bins"]
        seen = walkers >= _LOOKS_PER_READING
        curves = (
            Curve("this run", density[seen] / walkers[seen], speed[seen] / walkers[seen]),
            Curve("measured at Jülich", *MEASURED.T, dots=True),
        )
        return Chart("Speed against density", "Density (1/m²)", "Speed (m/s)", curves)
