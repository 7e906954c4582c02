"""The base of every model that has individual agents."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..core.errors import InputError
from ..core.frame import Array, Box, Frame, Inspection, Request, Zone
from ..core.parameters import Value, find
from ..core.quantities import agent_value, metric
from ..core.world import World
from ..environment.predators import Predators
from ..measures import arrangement, averages
from ..measures.groups import group_labels
from ..numerics import noise
from ..numerics.shapes import lengths, random_points, unit
from .model import Model


class AgentModel(Model):
    """A model of n individuals in d dimensions. It gives them the shared metrics, such as polarisation.

    The head count at the start is the parameter `agents`.

    Attributes
    ----------
    agents : dict of ndarray
        An array per trait, with a row per agent. Required are "position" (n, d), and either a "velocity" or
        a unit "heading" (n, d). "id" (n,) is added here, and stays with an agent when rows are sorted or
        removed.
    predators : Predators
        Their positions and velocities, each (predators, d).
    """

    add_hint: ClassVar[str] = "Click or drag a circle to add agents."

    def __init__(self, values: Mapping[str, Value], world: World, seed: int) -> None:
        self.agents: dict[str, Array] = {}
        self.predators = Predators(self)
        super().__init__(values, world, seed)

    # What a model implements.

    def start_positions(self, count: int, rng: np.random.Generator) -> Array:
        """Say where the agents start.

        Parameters
        ----------
        count : int
            How many start.
        rng : numpy.random.Generator
            The only source of chance that replays exactly.

        Returns
        -------
        ndarray, shape (count, d)
            In the model's unit of length.
        """
        raise NotImplementedError

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        """Give their traits to agents that start, or are added during a run.

        Parameters
        ----------
        position : ndarray, shape (m, d)
            Where they are, in the model's unit of length.
        rng : numpy.random.Generator
            The only source of chance that replays exactly.

        Returns
        -------
        dict of ndarray
            Every trait but "position" and "id", each with m rows. It must hold a unit "heading" or a "velocity",
            of shape (m, d).
        """
        raise NotImplementedError

    def reach(self) -> float:
        """Give the typical distance over which agents interact. It scales glyphs, groups, walls and predators.

        Returns
        -------
        float
            Finite and positive, in the model's unit of length.
        """
        return 1.0

    def agent_size(self) -> float:
        """Give the length of an agent's glyph.

        Returns
        -------
        float
            In the model's unit of length.
        """
        return 0.5 * self.reach()

    def link_range(self) -> float:
        """Give the distance within which two agents belong to one group.

        Returns
        -------
        float
            In the model's unit of length.
        """
        return self.reach()

    def zones(self) -> tuple[Zone, ...]:
        """Give the ranges to draw round a selected agent.

        Returns
        -------
        tuple of Zone
            Radii in the model's unit of length, and angles of view in radians.
        """
        return ()

    def headings(self) -> Array:
        """Give the way that each agent faces.

        Returns
        -------
        ndarray, shape (n, d)
            Unit vectors.
        """
        return self.agents["heading"] if "heading" in self.agents else unit(self.agents["velocity"])

    def velocities(self) -> Array:
        """Give each agent's velocity.

        Returns
        -------
        ndarray, shape (n, d)
            In the model's unit of length per unit of time.
        """
        return self.agents["velocity"]

    # What a model can use.

    @property
    def count(self) -> int:
        """int: The present head count n, which predators can bring to 0."""
        return len(self.agents["id"])

    @property
    def position(self) -> Array:
        """ndarray, shape (n, d): The trait "position" itself, in the model's unit of length."""
        return self.agents["position"]

    @position.setter
    def position(self, position: Array) -> None:
        self.agents["position"] = position

    @property
    def key(self) -> np.uint64:
        """numpy.uint64: This step's key for `noise.uniform` and `noise.normal` inside kernels."""
        return noise.step_key(self.seed, self.steps)

    def uniform(self, draw: int = 0) -> Array:
        """Draw a number in [0, 1) for each agent. It depends on seed, step, id and `draw` alone.

        Parameters
        ----------
        draw : int
            Give each use within a step its own.

        Returns
        -------
        ndarray, shape (n,)
        """
        return noise.per_agent(self.key, self.agents["id"], draw, False)

    def normal(self, draw: int = 0) -> Array:
        """Draw a standard normal number for each agent. It depends on seed, step, id and `draw` alone.

        Parameters
        ----------
        draw : int
            Give each use within a step its own.

        Returns
        -------
        ndarray, shape (n,)
        """
        return noise.per_agent(self.key, self.agents["id"], draw, True)

    def keep(self, rows: Array) -> None:
        """Keep some of the agents, with all their traits.

        Parameters
        ----------
        rows : ndarray
            A mask (n,), or the rows to keep in their new order.
        """
        rows = np.flatnonzero(rows) if rows.dtype == bool else rows
        self.agents = {name: array.take(rows, axis=0) for name, array in self.agents.items()}

    def append(self, position: Array, rng: np.random.Generator) -> None:
        """Add agents, with new ids and the traits that `new_agents` gives.

        Parameters
        ----------
        position : ndarray, shape (m, d)
            In the model's unit of length.
        rng : numpy.random.Generator
        """
        self._join({"position": position} | self.new_agents(position, rng))

    def _join(self, new: dict[str, Array]) -> None:
        """A trait that the newcomers lack, because a step made it, starts at 0."""
        first, count = int(self.state["next_id"]), len(new["position"])
        new = {"id": np.arange(first, first + count)} | new
        self.state["next_id"] = np.array(first + count)
        if not self.agents:
            self.agents = {name: np.ascontiguousarray(array) for name, array in new.items()}
            return
        self.agents = {
            name: np.concatenate(
                [
                    old,
                    new[name].astype(old.dtype)
                    if name in new
                    else np.zeros((count, *old.shape[1:]), old.dtype),
                ]
            )
            for name, old in self.agents.items()
        }

    def places_in(self, area: BaseGeometry, count: int, rng: np.random.Generator) -> Array:
        """Say where agents go that a user adds.

        Parameters
        ----------
        area : shapely geometry
            What the user marked, in the model's unit of length.
        count : int
        rng : numpy.random.Generator

        Returns
        -------
        ndarray, shape (count, d)
        """
        points = random_points(area, count, rng)
        if self.dimensions < 3:
            return points[:, : self.dimensions]
        depth = float(averages.mean_row(self.position)[2])
        if area.has_z:
            depth = shapely.get_coordinates(area, include_z=True)[:, 2].mean()
        return np.column_stack([points, depth + np.sqrt(area.area) * rng.uniform(-0.5, 0.5, count)])

    # The life cycle.

    def begin(self) -> None:
        self.state["next_id"] = np.array(0)
        self.state["additions"] = np.zeros((0, 2), np.int64)
        self.predators.follow_world(World())
        self.start()

    def start(self) -> None:
        rng = self.rng()
        self.append(self.start_positions(self.p.agents, rng), rng)

    def absorb(self, before: World, touched: str = "") -> None:
        self.predators.follow_world(before, touched)
        self.edited(before)

    def steer(self, predator: str, target: tuple[float, ...] | None) -> None:
        self.predators.steer(predator, target)

    def add_agents(self, area: BaseGeometry, count: int) -> None:
        most = find(self.declared(), "agents").high
        if self.count + count > most:
            raise InputError(f"{count:,} more agents would exceed this model's limit of {most:,.0f}")
        first = int(self.state["next_id"])
        rng = self.rng(1 + first)
        self.append(self.places_in(area, count, rng), rng)
        self.state["additions"] = np.vstack([self.state["additions"], [first, int(self.state["next_id"])]])

    def withdraw_agents(self, area: BaseGeometry, count: int) -> None:
        if not len(self.state["additions"]):
            raise InputError("no agents were added, so none can be withdrawn")
        first, end = self.state["additions"][-1]
        self.state["additions"] = self.state["additions"][:-1]
        self.keep((self.agents["id"] < first) | (self.agents["id"] >= end))

    def arrays(self) -> dict[str, Array]:
        return self.state | {f"agents.{name}": array for name, array in self.agents.items()}

    def restore(self, arrays: Mapping[str, Array]) -> None:
        super().restore(arrays)
        traits = [name for name in self.state if name.startswith("agents.")]
        self.agents = {name.removeprefix("agents."): self.state.pop(name) for name in traits}

    def assert_finite(self) -> None:
        for name in ("position", "velocity", "heading"):
            if name in self.agents:
                self._require_finite(name, self.agents[name])
        self._require_finite("a predator's position", self.predators.position)

    def sample_every(self) -> int:
        return 1 + self.p.agents // 2500

    def box(self) -> Box:
        if self.torus:
            return self.torus
        if self.world.outline is not None:
            return self.world.outline.bounds
        points = np.vstack([self.position, self.predators.position]) if len(self.predators) else self.position
        if not len(points):
            points = np.zeros((1, 2))
        x, y, margin = points[:, 0], points[:, min(1, points.shape[1] - 1)], 2 * self.agent_size()
        return (
            float(x.min() - margin),
            float(y.min() - margin),
            float(x.max() + margin),
            float(y.max() + margin),
        )

    def results(self) -> dict[str, Array]:
        order = np.argsort(self.agents["id"])
        values = self.per_agent(*self.quantities("value"))
        return (
            {name: array[order] for name, array in values.items()}
            | super().results()
            | {
                "id": self.agents["id"][order],
                "position": self.position[order],
                "velocity": self.velocities()[order],
                "predator_position": self.predators.position.copy(),
            }
        )

    def per_agent(self, *values: str) -> dict[str, Array]:
        """These of its values, in the order of the rows and not copied. A user's model adds its traits."""
        return {name: np.asarray(getattr(self, name)()) for name in values}

    def frame(self, request: Request) -> Frame:
        values, words = {}, {}
        for name in request.values:
            value = np.asarray(getattr(self, name)())
            if value.dtype.kind == "U":
                found, value = np.unique(value, return_inverse=True)
                words[name] = tuple(found.tolist())
            values[name] = np.array(value, np.float32)
        return replace(
            super().frame(request),
            world=self.predators.in_world(),
            id=self.agents["id"].copy(),
            position=self.position.copy(),
            heading=np.array(self.headings(), np.float32),
            agent_size=self.agent_size(),
            predator_position=self.predators.position.copy(),
            predator_velocity=self.predators.velocity.copy(),
            values=values,
            words=words,
            inspection=None if request.agent is None else self._inspect(request.agent),
        )

    def _inspect(self, agent: int) -> Inspection | None:
        rows = np.flatnonzero(self.agents["id"] == agent)
        if not len(rows):
            return None
        row = rows[0]
        values = {name: np.asarray(getattr(self, name)())[row].item() for name in self.quantities("value")}
        return Inspection(agent, self.position[row].copy(), self.headings()[row].copy(), values, self.zones())

    # Shared quantities.

    def from_centre(self) -> Array:
        return self.remember("from_centre", lambda: arrangement.from_centre(self.position, self.torus))

    def spins(self) -> Array:
        return self.remember("spins", lambda: arrangement.spins(self.from_centre(), self.headings()))

    def _groups(self) -> Any:
        return self.remember("groups", lambda: group_labels(self.position, self.link_range(), self.torus))

    @agent_value("Direction", "rad", limits=(-np.pi, np.pi), colours="cyclic")
    def direction(self) -> Array:
        """The heading's angle from the x axis."""
        heading = self.headings()
        return np.arctan2(heading[:, 1] if self.dimensions > 1 else 0, heading[:, 0])

    @agent_value("Speed")
    def speed(self) -> Array:
        """Distance covered per unit of time."""
        return lengths(self.velocities())

    @agent_value("Group", colours="categories")
    def group(self) -> Array:
        """The lowest id in the agent's group."""
        lowest = np.full(self.count, np.iinfo(np.int64).max)
        np.minimum.at(lowest, self._groups(), self.agents["id"])
        return lowest[self._groups()]

    @metric("Polarisation")
    def polarisation(self) -> float:
        """Length of the mean heading: 1 when all point the same way."""
        return averages.mean_length(self.headings())

    @metric("Rotation", costly=True)
    def rotation(self) -> float:
        """Length of the mean of (unit vector from the centre) x (heading): 1 for a perfect mill."""
        return averages.mean_length(self.spins())

    @metric("Radius", costly=True)
    def radius(self) -> float:
        """Mean distance from the centre."""
        return averages.mean(lengths(self.from_centre()))

    @metric("Nearest neighbour", costly=True)
    def nearest_neighbour(self) -> float:
        """Mean distance to the nearest other agent."""
        return averages.mean(arrangement.nearest_distances(self.position, self.torus))

    @metric("Groups", costly=True)
    def groups(self) -> float:
        """Number of groups, each linked by steps within the model's interaction range."""
        return float(np.count_nonzero(np.bincount(self._groups())))

    @metric("Mean speed", costly=True)
    def mean_speed(self) -> float:
        """Mean distance covered per unit of time."""
        return averages.mean(self.speed())
