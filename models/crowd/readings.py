"""What the crowd publishes: fields, values per person and metrics."""

import math

import numpy as np

from ..core.frame import Array, Mark
from ..core.quantities import agent_value, grid_field, metric, overlay
from ..measures import averages
from ..numerics.tiles import to_dense
from ..numerics.walls import clearances
from . import routes
from .routed import Routed

_FLOW_WINDOW = 4.0


class Readings(Routed):
    def results(self) -> dict[str, Array]:
        """In files, a node where no body fits has infinite cost and potential, and nothing else."""
        results = super().results()
        for name, closed in (("potential", np.inf), ("cost", np.inf), ("density", 0), ("flow_direction", 0)):
            results[name][np.isnan(results[name])] = closed
        return results

    def _dense(self, values: Array) -> Array:
        """Values on the plain grid, NaN where no body fits."""
        return to_dense(self.floor.tiles, np.where(self.floor.open, values, np.float32(np.nan)), self.grid)

    @grid_field("Eikonal potential", isolines=True)
    def potential(self) -> Array:
        """The least cost of a way from here to an exit. Infinite where there is none."""
        return self._dense(
            np.float32(np.nan) * self.state["cost"] if self.torus else self.state["potentials"][0]
        )

    @grid_field("Route cost", colours="heat")
    def cost(self) -> Array:
        """The cost of walking a unit of length here."""
        return self._dense(self.state["cost"])

    @grid_field("Density", "1/m²", colours="heat")
    def density(self) -> Array:
        """People per area, each smoothed by a Gaussian as wide as the push range."""
        smooth, width = np.zeros(self.floor.tiles.size, np.float32), self.p.push_range
        routes.stamp(
            self.floor.tiles, smooth, routes.bumps(self.position, 1 / (2 * math.pi * width**2), width)
        )
        return self._dense(smooth)

    @grid_field("Flow direction", vector=True)
    def flow_direction(self) -> Array:
        """The way that a person standing here would set off."""
        known = np.isfinite(self.potential())
        rows, columns = np.nonzero(known)
        points = np.column_stack([self.grid.x[columns], self.grid.y[rows]])
        flow = np.full((*known.shape, 2), np.nan, np.float32)
        flow[known] = self._ways(points, np.zeros(len(points), np.int64))[:, :2]
        return flow

    @overlay("Victims")
    def victims(self) -> list[Mark]:
        """Where attackers caught people."""
        return [Mark("crosses", self.state["victims"].copy(), "danger")]

    @agent_value("Fear", limits=(0, 1), colours="heat")
    def fear(self) -> Array:
        """From calm (0) to panic (1)."""
        return self.agents["fear"]

    @agent_value("Density", "1/m²", colours="heat")
    def felt_density(self) -> Array:
        """The density that slows this person."""
        return self.agents["density"]

    @metric("Inside")
    def inside(self) -> float:
        """People still on the floor."""
        return self.count

    @metric("Escaped")
    def escaped(self) -> float:
        """People who have crossed an exit."""
        return len(self.state["exit_times"])

    @metric("Caught")
    def caught(self) -> float:
        """Victims of attackers."""
        return len(self.state["victims"])

    @metric("Mean fear")
    def mean_fear(self) -> float:
        """Mean fear of those inside."""
        return averages.mean(self.agents["fear"])

    @metric("Door flow", "1/s")
    def door_flow(self) -> float:
        """People leaving per second, over the last four seconds."""
        times = self.state["exit_times"]
        return float(len(times) - np.searchsorted(times, self.time - _FLOW_WINDOW)) / _FLOW_WINDOW

    @metric("Mean density", "1/m²")
    def mean_density(self) -> float:
        """Mean of the density that people feel."""
        return averages.mean(self.agents["density"])

    @metric("Specific flow", "1/(m s)")
    def specific_flow(self) -> float:
        """Flow per width of exit, from the moment 20 % of the people have left until 80 % have."""
        times, total = self.state["exit_times"], int(self.state["next_id"])
        first, last = round(0.2 * total), round(0.8 * total)
        if not (
            0 < first < last <= len(times) and times[last - 1] > times[first - 1] and self.floor.exit_width
        ):
            return math.nan
        return (last - first) / (times[last - 1] - times[first - 1]) / self.floor.exit_width

    @metric("Evacuation time", "s")
    def evacuation_time(self) -> float:
        """When the last person left or was caught. Undefined until then."""
        return math.nan if self.count else float(self.state["ended"])

    @metric("Speed along x", "m/s")
    def speed_along_x(self) -> float:
        """Mean velocity to the right: the walking speed in a corridor."""
        return averages.mean(self.agents["velocity"][:, 0])

    @metric("Speed error", "m/s", costly=True)
    def speed_error(self) -> float:
        """The largest gap between anyone's speed and the one that they would choose alone and calm."""
        return float(np.abs(self.speed() - self.p.desired_speed * self._paces()).max(initial=0.0))

    @metric("Wall gap", "m", costly=True)
    def wall_gap(self) -> float:
        """The least distance from anyone's centre to a wall, counted up to 1."""
        gaps = clearances(self.floor.walls, self.position[:, 0].copy(), self.position[:, 1].copy())
        return float(gaps.min(initial=1.0))
