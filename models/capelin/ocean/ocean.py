"""A sea on its map, from the user's files or else from ours of Iceland."""

from collections.abc import Callable
from functools import cached_property, lru_cache, partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from ...core.attachments import path_of
from ...core.errors import InputError, at
from ...core.frame import Array, Mark
from ...environment import paint
from ...numerics.contours import contour
from ...numerics.shapes import edges, lengths
from ...numerics.walls import index_walls
from . import fields
from .calendar import Calendar, calendar_of
from .coasts import lands_where, read_coasts
from .fields import Sampler, Series
from .netcdf import Variable
from .projection import Map

ICELAND = Map(-18.0, 66.0, (-600.0, -550.0, 600.0, 750.0))
_OURS = Path(__file__).parent / "iceland"
_OUR_REGION = shapely.box(-40, 59, 0, 75)
_COAST_SENSED = 10.0  # km


class Sources(NamedTuple):
    """The parameters that decide the sea."""

    temperature_file: str
    current_file: str
    depth_file: str
    coast_file: str
    swimming_depth: float
    map_longitude: float
    map_latitude: float
    map_scale: float
    year: int
    start_day: float
    end_day: float


@lru_cache(maxsize=2)
def _ocean(sources: Sources) -> "Ocean":
    return Ocean(sources)


def ocean_for(p: Any) -> "Ocean":
    """It is shared between runs, so it must not be changed."""
    return _ocean(Sources(*(getattr(p, name) for name in Sources._fields)))


class Ocean:
    """Every field lies on `grid`, the map's nodes.

    Attributes
    ----------
    temperature : Series
        (ny, nx, 3): °C, and its slopes along x and y per km.
    current : Series
        (ny, nx, 2), in km a day, from the user's file; 0 without one.
    depth : (ny, nx, 3) array
        Metres, and the slopes of a smoothed depth. It is NaN where no file gives it.
    coast : Walls
        The edges of all `land`.
    """

    def __init__(self, sources: Sources) -> None:
        self._sources, self.notes = sources, list[str]()
        warmth = fields.temperature_in(self._file("temperature", "sst.nc"), sources.swimming_depth)
        self.map = chart = _map_for(sources, warmth)
        self.grid = grid = chart.grid
        self.is_iceland = _OUR_REGION.contains(
            shapely.Point((chart.longitude + 180) % 360 - 180, chart.latitude)
        )
        if not (self.is_iceland or sources.temperature_file):
            raise InputError(
                "our own data end at 59 to 75° N and 40 to 0° W; for this map give a temperature_file"
            )
        sampler = self._sampler(warmth)
        self.temperature = self._series(
            warmth, lambda time: fields.with_gradient(fields.celsius(sampler, time), grid.spacing)
        )
        self.current = self._read_current()
        self.depth = np.full((grid.ny, grid.nx, 3), np.nan)
        if sources.depth_file or self.is_iceland:
            deep = fields.metres_deep(self._sampler(fields.depth_in(self._file("depth", "depth.nc"))))
            self.depth = fields.with_gradient(deep, grid.spacing, 20.0)
        else:
            self.notes.append("There is no depth_file, so fish ignore the depth, and spawn at any.")
        if sources.coast_file or self.is_iceland:
            self._lands = read_coasts(self._file("coast", "land.geojson"), chart)
        else:
            self._lands = lands_where(grid, sampler.missing())
        self.land = shapely.union_all([shape for _, shape in self._lands])
        shapely.prepare(self.land)
        self.coast = index_walls(edges([self.land]), _COAST_SENSED)
        parts = list(shapely.get_parts(self.land))
        self.island = (
            min(parts, key=lambda part: part.distance(shapely.Point(0, 0)) / part.area) if parts else None
        )
        self.middle = np.array(self.island.centroid.coords[0] if self.island else (0.0, 0.0))

    def _file(self, kind: str, ours: str) -> Path:
        return path_of(given) if (given := getattr(self._sources, f"{kind}_file")) else _OURS / ours

    def _sampler(self, variable: Variable) -> Sampler:
        sampler = Sampler(variable, self.map)
        note = f"{variable.path.name} covers {sampler.covered:.0%} of the map; beyond it, its edge's values hold."
        self.notes += [note] * (sampler.covered < 0.95 and note not in self.notes)
        return sampler

    def _series(self, variable: Variable, read: Callable[[int], Array]) -> Series:
        sources, dated = self._sources, getattr(self, "temperature", None)
        year = sources.year or (dated.calendar.year if dated else 0)
        with at(variable.path):
            series = Series(calendar_of(variable, year, sources.start_day, sources.end_day), read)
        series.around(sources.start_day)  # a faulty file is refused now
        return series

    def _read_current(self) -> Series:
        if not self._sources.current_file:
            still = np.zeros((self.grid.ny, self.grid.nx, 2))
            return Series(Calendar(np.zeros(1)), lambda _: still)
        variables = fields.currents_in(path_of(self._sources.current_file), self._sources.swimming_depth)
        east = self.map.east(self.map.degrees(paint.nodes(self.grid))).reshape(self.grid.ny, self.grid.nx)
        return self._series(variables[0], partial(fields.km_a_day, list(map(self._sampler, variables)), east))

    @cached_property
    def on_land(self) -> Array:
        return shapely.contains_xy(self.land, self.grid.x[None, :], self.grid.y[:, None])

    @cached_property
    def coastal_current(self) -> Array:
        """(ny, nx, 2): clockwise round the island, free of divergence, and with a peak of 1."""
        grid = self.grid
        if self.island is None:
            return np.zeros((grid.ny, grid.nx, 2))
        shore = shapely.get_coordinates(self.island.simplify(grid.spacing / 10).segmentize(grid.spacing))
        distance = np.asarray(KDTree(shore).query(paint.nodes(grid), distance_upper_bound=500)[0])
        outside = ~shapely.contains_xy(self.island, *paint.nodes(grid).T)
        stream = np.exp(-((np.where(outside, distance, 0) / 100) ** 2)).reshape(grid.ny, grid.nx)
        slope = fields.with_gradient(stream, grid.spacing, 10.0)
        flow = np.dstack([-slope[..., 2], slope[..., 1]])
        return flow / (lengths(flow).max() or 1)

    @cached_property
    def land_marks(self) -> list[Mark]:
        triangles = shapely.get_coordinates(shapely.constrained_delaunay_triangles(self.land)).reshape(
            -1, 4, 2
        )
        largest = {name: shape for name, shape in sorted(self._lands, key=lambda land: land[1].area) if name}
        named = [(name, shape) for name, shape in largest.items() if shape.area > 4 * self.grid.spacing**2][
            -12:
        ]
        return [
            Mark("areas", triangles[:, :3].reshape(-1, 2)),
            Mark("contours", self.coast.segments.reshape(-1, 2, 2), "plain"),
            *(Mark("text", self._label_place(shape), "plain", name[:40]) for name, shape in named),
        ]

    def _label_place(self, shape: Any) -> Array:
        """Within a large land, and above a small one."""
        if shape.area > 400 * self.grid.spacing**2:
            return shapely.get_coordinates(shapely.maximum_inscribed_circle(shape))[:1]
        return np.array([[shape.centroid.x, shape.bounds[3] + 5 * self.grid.spacing]])

    @lru_cache(maxsize=4)  # noqa: B019 (oceans are kept anyway)
    def depth_line(self, metres: float) -> Array:
        return contour(self.grid, np.nan_to_num(self.depth[..., 0]), metres)


def _map_for(sources: Sources, warmth: Variable) -> Map:
    """As the parameters say. If they are ours, and the user's data lie elsewhere, the map is the data's."""
    left, bottom, right, top = (sources.map_scale * side for side in ICELAND.box)
    chart = Map(sources.map_longitude, sources.map_latitude, (left, bottom, right, top))
    east, north = chart.near(warmth.longitude), warmth.latitude
    is_near = np.abs(east - chart.longitude).min() < 5 and np.abs(north - chart.latitude).min() < 5
    if is_near or chart != ICELAND:
        return chart
    east = np.unwrap(warmth.longitude, period=360)
    chart = Map(float(east.min() + east.max()) / 2, float(north.min() + north.max()) / 2, chart.box)
    corners = chart.project(
        np.array([[x, y] for x in (east.min(), chart.longitude) for y in (north.min(), north.max())])
    )
    half, low, high = np.abs(corners[:2, 0]).min(), corners[::2, 1].max(), corners[1::2, 1].min()
    half, low, high = (float(np.clip(abs(side), 1, 2500)) for side in (half, low, high))
    return chart._replace(box=(-half, -low, half, high))
