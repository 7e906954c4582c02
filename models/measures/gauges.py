"""Measuring lines and areas, alike for simulated and tracked crowds.

A model keeps a `Gauges` as `gauges`, and publishes the quantities below by naming them in its class body, as
in `flow = gauges.flow`. The metrics follow the first line and the first area; the overlay shows them all.
"""

import math
import zlib
from typing import Protocol

import numpy as np
import shapely

from ..core.frame import Array, Mark
from ..core.quantities import metric, overlay
from ..core.world import AREAS, ObjectKind, Tool, World, WorldObject
from ..numerics.shapes import edges

LINE = ObjectKind(
    "line",
    ("LineString",),
    "gauge",
    (
        Tool(
            "Count",
            "line",
            "counter",
            "Drag a measuring line. It counts those who cross it from now on.",
        ),
    ),
)
AREA = ObjectKind(
    "area",
    AREAS,
    "gauge",
    (
        Tool(
            "Density",
            "box",
            "texture-box",
            "Drag a measuring area, for the density and speed inside it.",
        ),
    ),
)


def steady_flow(times: Array) -> tuple[float, float, float]:
    """Crossings per unit of time between the 10 % and the 90 % crossing, and those two times."""
    first, last = int(0.1 * len(times)), int(0.9 * len(times))
    if len(times) < 3 or times[last] <= times[first]:
        return math.nan, math.nan, math.nan
    return (last - first) / float(times[last] - times[first]), float(times[first]), float(times[last])


def crossing(before: Array, after: Array, segments: Array) -> Array:
    """Which moves cross a segment. One that ends on the line crosses when it leaves to the other side."""
    crossed, move = np.zeros(len(before), bool), after - before
    for ax, ay, bx, by in segments:
        start, end = (
            (bx - ax) * (point[:, 1] - ay) - (by - ay) * (point[:, 0] - ax) for point in (before, after)
        )
        ends = [
            move[:, 0] * (y - before[:, 1]) - move[:, 1] * (x - before[:, 0]) for x, y in ((ax, ay), (bx, by))
        ]
        crossed |= (start * end <= 0) & (end != 0) & (ends[0] * ends[1] <= 0)
    return crossed


class Traffic(Protocol):
    """What gauges need of the model that they measure."""

    state: dict[str, Array]
    agents: dict[str, Array]
    world: World
    time: float

    @property
    def dt(self) -> float: ...
    def speed(self) -> Array: ...


class Gauges:
    """The measuring lines and areas in a model's world.

    Parameters
    ----------
    model : Traffic
        Calls `start` at its start, `count_crossings` after each move, and `reset` on a live edit.

    Notes
    -----
    Owns `crossings` in the state, (k, 3): a line's `name_code`, an agent's id, and the time. Each agent
    counts once on a line, in either direction. Lengths and times are in the model's units.
    """

    def __init__(self, model: Traffic) -> None:
        self._model = model

    @property
    def lines(self) -> list[WorldObject]:
        """The measuring lines, in the order of the world."""
        return self._model.world.of_kind("line")

    @property
    def areas(self) -> list[WorldObject]:
        """The measuring areas, in the order of the world."""
        return self._model.world.of_kind("area")

    def start(self) -> None:
        """Begin with no crossings."""
        self._model.state["crossings"] = np.zeros((0, 3))

    def reset(self, line_id: str) -> None:
        """Forget the crossings of the line with this id, if there is one."""
        state = self._model.state
        state["crossings"] = state["crossings"][state["crossings"][:, 0] != name_code(line_id)]

    def count_crossings(self, before: Array, after: Array) -> None:
        """Note who crosses a line in this step's move from `before` to `after`, both (n, 2)."""
        model = self._model
        for line in self.lines:
            ids = model.agents["id"][crossing(before, after, edges([line.shape]))]
            if len(ids):
                ids = np.setdiff1d(ids, self._crossings(line)[:, 1])
                new = np.column_stack(np.broadcast_arrays(name_code(line.id), ids, model.time + model.dt))
                model.state["crossings"] = np.vstack([model.state["crossings"], new])

    def crossing_times(self, line: WorldObject) -> Array:
        """When agents first crossed this line, (k,), in rising order."""
        return self._crossings(line)[:, 2]

    def _crossings(self, line: WorldObject) -> Array:
        rows = self._model.state["crossings"]
        return rows[rows[:, 0] == name_code(line.id)]

    def density_and_speed(self, area: WorldObject) -> tuple[float, float]:
        """The head count in this area over its size, and the mean speed there, or NaN."""
        position = self._model.agents["position"]
        inside = shapely.contains_xy(area.shape, position[:, 0], position[:, 1])
        speeds = self._model.speed()[inside]
        speeds = speeds[np.isfinite(speeds)]
        return inside.sum() / area.shape.area, float(speeds.mean()) if len(speeds) else math.nan


class Gauged(Protocol):
    """A model that has gauges."""

    gauges: Gauges


@metric("Crossings")
def crossings(model: Gauged) -> float:
    """How many have crossed the first measuring line."""
    return next((len(model.gauges.crossing_times(line)) for line in model.gauges.lines), math.nan)


@metric("Line flow", "1/s")
def flow(model: Gauged) -> float:
    """Crossings of that line per second, between 10 % and 90 % of those so far."""
    return next((steady_flow(model.gauges.crossing_times(line))[0] for line in model.gauges.lines), math.nan)


@metric("Area density")
def area_density(model: Gauged) -> float:
    """Head count in the first measuring area, over its size."""
    return next((model.gauges.density_and_speed(area)[0] for area in model.gauges.areas), math.nan)


@metric("Area speed")
def area_speed(model: Gauged) -> float:
    """Mean speed of those in that area."""
    return next((model.gauges.density_and_speed(area)[1] for area in model.gauges.areas), math.nan)


@overlay("Readings of lines and areas")
def readings(model: Gauged) -> list[Mark]:
    """What each measuring line and area reads."""
    texts = []
    for line in model.gauges.lines:
        flow = steady_flow(times := model.gauges.crossing_times(line))[0]
        texts.append((line, f"{len(times)} crossed" + f", flow {flow:.2f}" * math.isfinite(flow)))
    for area in model.gauges.areas:
        density, speed = model.gauges.density_and_speed(area)
        texts.append((area, f"density {density:.3g}" + f", speed {speed:.2f}" * math.isfinite(speed)))
    return [
        Mark("text", shapely.get_coordinates(item.shape.centroid), "accent", text) for item, text in texts
    ]


def name_code(name: str) -> int:
    """An object's id as a number for state arrays. Unlike a position in a list, it survives edits."""
    return zlib.crc32(name.encode())
