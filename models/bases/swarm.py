"""The base of animal models on a plane or in space: it adds obstacles and predators to any of them."""

from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..core.errors import InputError
from ..core.frame import Array
from ..core.parameters import Parameter, Value
from ..core.quantities import metric
from ..core.world import OBSTACLE, PREDATOR, World
from ..environment.avoidance import turn_aside, within_bite
from ..environment.solids import Solids
from ..numerics.cells import shortest, wrap
from ..numerics.pairs import Pairs, find_pairs
from ..numerics.shapes import lengths, random_directions, unit
from ..numerics.walls import Walls, confine
from .agents import AgentModel

_GROUP = "Obstacles and predators (our extension)"
_WALLS = (
    Parameter("wall_range", 1.0, 0.0, 5.0, unit="× reach", group=_GROUP,
              help="How far ahead animals begin to turn along a wall, in units of their interaction range."),
)  # fmt: skip
_PREDATORS = (
    Parameter("flee_range", 2.5, 0.0, 20.0, unit="× reach", slider=(0, 8), group=_GROUP,
              help="Animals flee a predator that they see within this many interaction ranges."),
    Parameter("predator_speed", 1.3, 0.0, 20.0, unit="× cruise", slider=(0, 4), group=_GROUP,
              help="A predator's speed, as a multiple of the animals' cruising speed."),
    Parameter("catch_range", 0.15, 0.0, 2.0, unit="× reach", slider=(0, 1), group=_GROUP,
              help="A predator removes animals this close. With 0 it only scares them."),
)  # fmt: skip
_BODY = 0.05  # the gap kept from walls, in reaches
_OPEN = (0.0, 0.0, 0.0, 0.0)


class Swarm(AgentModel):
    """The base of an animal model on a plane or in space, with n animals in d dimensions.

    A subclass gives a `name` and `parameters`, and writes `start_positions` and `move` as its paper has
    them. With nothing placed, a step is just that move. Otherwise animals first turn from walls and
    predators, then move, then slide along any wall that the move would have crossed. Predators chase the
    nearest animal. Lengths and times are in whatever units the model uses.

    Attributes
    ----------
    name : str
        Lower-case letters, digits and hyphens.
    parameters : tuple of Parameter
        `agents`, the head count, is required. `time_step` sets `dt`, `dimensions` sets d, and `speed` is the
        speed that goes with a "heading".
    p : namespace
        The parameters' present values, by name.
    agents : dict of ndarray
        All that changes, with a row per animal: "id" (n,), "position" (n, d), a unit "heading" or a
        "velocity" (n, d), and any traits of your own.
    """

    objects: ClassVar = (OBSTACLE, PREDATOR)
    takes_outline: ClassVar[bool] = True
    own_predators: ClassVar[bool] = False  # `move` itself moves predators, and makes animals flee and die
    view: ClassVar[Mapping[str, Any]] = {"colour": "direction", "plots": ["polarisation", "rotation"]}

    def __init__(self, values: Mapping[str, Value], world: World, seed: int) -> None:
        self.solids = Solids(World(), None, 1.0, 1.0)
        super().__init__(values, world, seed)

    # What a model implements.

    def move(self) -> None:
        """Advance the arrays in `self.agents` by one step of length `dt`.

        Positions, of shape (n, d) and in the model's unit of length, are wrapped onto the torus afterwards.
        """
        raise NotImplementedError

    @property
    def dimensions(self) -> int:
        return getattr(self.p, "dimensions", 2)

    def cruise(self) -> float:
        """Give the animals' usual speed. It sets the predators', and the velocity of a plain "heading".

        Returns
        -------
        float
            In the model's unit of length per unit of time. By default, the parameter `speed`, or 1.
        """
        return getattr(self.p, "speed", 1.0)

    def new_agents(self, position: Array, rng: np.random.Generator) -> dict[str, Array]:
        return {"heading": random_directions(len(position), self.dimensions, rng)}

    def velocities(self) -> Array:
        return self.agents["velocity"] if "velocity" in self.agents else self.cruise() * self.headings()

    # What a model can use.

    @property
    def walls(self) -> Walls:
        """Walls: The segments, for kernels that must not let animals sense each other through them."""
        return self.solids.walls

    def neighbours(self, radius: float) -> Pairs:
        """Find who senses whom: across the edges of a torus, and never through a wall.

        Parameters
        ----------
        radius : float
            How far an animal senses, in the model's unit of length.

        Returns
        -------
        Pairs
            Every ordered pair within that radius.
        """
        return find_pairs(self.position, radius, self.torus, self.walls)

    def catch(self, caught: Array) -> None:
        """Remove animals, and count them as caught.

        Parameters
        ----------
        caught : ndarray of bool, shape (n,)
        """
        if caught.any():
            self.state["caught"] = np.array(self.state["caught"] + caught.sum())
            self.keep(~caught)

    def restrain_predators(self, start: Array) -> None:
        """Redo the predators' moves, so that held ones follow the mouse and none crosses a wall.

        Parameters
        ----------
        start : ndarray, shape (predators, d)
            Where they stood before this step.
        """
        if self.predators.held.any():
            self.predators.move_held(start, max(self._predator_speed(), self.cruise()))
        if self.solids:
            confine(self.walls, self.solids.radius, start, self.predators.position)

    # The life cycle.

    @classmethod
    def declared(cls) -> tuple[Parameter, ...]:
        return cls.parameters + _WALLS + (() if cls.own_predators else _PREDATORS)

    def configure(self, values: Mapping[str, Value], world: World) -> None:
        super().configure(values, world)
        if self.dimensions == 3 and (world.outline is not None or world.of_kind("obstacle")):
            raise InputError("obstacles and outlines are flat, so a 3-D run cannot have them")
        reach, self._walls_before = self.reach(), self.solids.walls
        needs = world, self.torus, _BODY * reach, max(1.0, self.p.wall_range) * reach
        if not self.solids.suit(*needs):
            self.solids = Solids(*needs)

    def begin(self) -> None:
        self.state["caught"] = np.array(0)
        super().begin()
        self._settle()

    def absorb(self, before: World, touched: str = "") -> None:
        super().absorb(before, touched)
        changed = before.of_kind("obstacle") != self.world.of_kind("obstacle")
        self._settle(self._walls_before if changed else None)

    def add_agents(self, area: BaseGeometry, count: int) -> None:
        super().add_agents(area, count)
        self._settle()

    def step(self) -> None:
        if self.solids or len(self.predators):
            self._step_among_objects()
        else:
            self.move()
        self._wrap()

    def _step_among_objects(self) -> None:
        predators, reach = self.predators, self.reach()
        left, bottom, right, top = map(float, self.torus or _OPEN)
        size, nobody = (right - left, top - bottom), predators.position[:0]
        feared = nobody if self.own_predators else predators.position
        wall_range, flee_range = reach * self.p.wall_range, reach * getattr(self.p, "flee_range", 0.0)
        for trait in ("heading", "velocity"):
            if trait in self.agents and (self.solids or len(feared)):
                turn_aside(
                    self.position, self.agents[trait], self.walls, wall_range, feared, flee_range, *size
                )
        if not self.own_predators:
            self._aim()
        if self.solids:
            turn_aside(predators.position, predators.velocity, self.walls, wall_range, nobody, 0.0, *size)
        start = predators.position.copy()
        self.agents["before"] = self.position.copy()  # as a trait, it follows any sorting in `move`
        try:
            self.move()
        finally:
            before = self.agents.pop("before")
        if not self.own_predators:
            predators.position[:] += self.dt * predators.velocity
        self.restrain_predators(start)
        if self.solids:
            confine(self.walls, self.solids.radius, before, self.position)
        if not self.own_predators and len(predators):
            moves = before, self.position - before, start, predators.position
            self.catch(within_bite(*moves, self.p.catch_range * reach, self.walls, *size))

    def _predator_speed(self) -> float:
        return self.cruise() * (1.0 if self.own_predators else self.p.predator_speed)

    def _aim(self) -> None:
        """Turn each predator's velocity towards the nearest animal."""
        speed = self._predator_speed()
        for place, velocity in zip(self.predators.position, self.predators.velocity, strict=True):
            ways = shortest(self.position - place, self.torus)
            wish = speed * unit(ways[np.argmin(lengths(ways))]) if self.count else 0.0
            velocity += min(1.0, 4 * speed * self.dt / self.reach()) * (wish - velocity)

    def _wrap(self) -> None:
        if box := self.torus:
            torus = float(box[0]), float(box[1]), float(box[2]), float(box[3])
            wrap(self.position, torus)
            if len(self.predators):
                wrap(self.predators.position, torus)

    def _settle(self, old_walls: Walls | None = None) -> None:
        self._wrap()
        self.solids.evict(self.position, old_walls)
        self.solids.evict(self.predators.position, old_walls)
        self._wrap()

    @metric("Animals")
    def animals(self) -> float:
        """How many are present."""
        return self.count

    @metric("Caught")
    def caught(self) -> float:
        """How many the predators have taken."""
        return float(self.state["caught"])
