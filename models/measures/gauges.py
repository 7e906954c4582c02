"""Measuring lines and areas, alike for simulated and tracked crowds."""

import math
import zlib

import numpy as np
import shapely

from ..bases.agents import AgentModel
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


class Measured(AgentModel):
    """The metrics follow the first line and the first area; the picture shows the reading of each.

    A model calls `count_crossings` after each move. Each agent counts once on a line, in either direction.
    """

    def begin(self) -> None:
        self.state["crossings"] = np.zeros((0, 3))  # line, agent, time
        super().begin()

    def absorb(self, before: World, touched: str = "") -> None:
        self.state["crossings"] = self.state["crossings"][self.state["crossings"][:, 0] != name_code(touched)]
        super().absorb(before, touched)

    def count_crossings(self, before: Array, after: Array) -> None:
        for line in self.world.of_kind("line"):
            ids = self.agents["id"][crossing(before, after, edges([line.shape]))]
            if len(ids):
                ids = np.setdiff1d(ids, self._crossings(line)[:, 1])
                new = np.column_stack(np.broadcast_arrays(name_code(line.id), ids, self.time + self.dt))
                self.state["crossings"] = np.vstack([self.state["crossings"], new])

    def crossing_times(self, line: WorldObject) -> Array:
        return self._crossings(line)[:, 2]

    def _crossings(self, line: WorldObject) -> Array:
        return self.state["crossings"][self.state["crossings"][:, 0] == name_code(line.id)]

    def _in_area(self, area: WorldObject) -> tuple[float, float]:
        inside = shapely.contains_xy(area.shape, self.position[:, 0], self.position[:, 1])
        speeds = self.speed()[inside]
        speeds = speeds[np.isfinite(speeds)]
        return inside.sum() / area.shape.area, float(speeds.mean()) if len(speeds) else math.nan

    @metric("Crossings")
    def crossings(self) -> float:
        """How many have crossed the first measuring line."""
        return next((len(self.crossing_times(line)) for line in self.world.of_kind("line")), math.nan)

    @metric("Line flow", "1/s")
    def flow(self) -> float:
        """Crossings of that line per second, between 10 % and 90 % of those so far."""
        return next(
            (steady_flow(self.crossing_times(line))[0] for line in self.world.of_kind("line")), math.nan
        )

    @metric("Area density")
    def area_density(self) -> float:
        """Head count in the first measuring area, over its size."""
        return next((self._in_area(area)[0] for area in self.world.of_kind("area")), math.nan)

    @metric("Area speed")
    def area_speed(self) -> float:
        """Mean speed of those in that area."""
        return next((self._in_area(area)[1] for area in self.world.of_kind("area")), math.nan)

    @overlay("Readings of lines and areas")
    def readings(self) -> list[Mark]:
        """What each measuring line and area reads."""
        texts = []
        for line in self.world.of_kind("line"):
            flow = steady_flow(times := self.crossing_times(line))[0]
            texts.append((line, f"{len(times)} crossed" + f", flow {flow:.2f}" * math.isfinite(flow)))
        for area in self.world.of_kind("area"):
            density, speed = self._in_area(area)
            texts.append((area, f"density {density:.3g}" + f", speed {speed:.2f}" * math.isfinite(speed)))
        return [
            Mark("text", shapely.get_coordinates(item.shape.centroid), "accent", text) for item, text in texts
        ]


def name_code(name: str) -> int:
    """An object's id as a number for state arrays. Unlike a position in a list, it survives edits."""
    return zlib.crc32(name.encode())
