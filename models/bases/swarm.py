"""The base of animal models on a plane or in space: it adds obstacles and predators to any of them."""

import math
from collections.abc import Mapping
from typing import Any, ClassVar

import numpy as np
from shapely.geometry.base import BaseGeometry

from ..core.errors import InputError, RunError, unknown
from ..core.frame import Array
from ..core.parameters import Parameter, Value, find
from ..core.quantities import metric
from ..core.world import OBSTACLE, PREDATOR, World
from ..environment.avoidance import turn_aside, within_bite
from ..environment.solids import Solids
from ..numerics.cells import shortest, wrap
from ..numerics.nearest import find_nearest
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
_BEFORE = "place before the move"
_MOST_ANIMALS = 10_000_000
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
        "velocity" (n, d), and any traits of your own, which may be numbers or text.
    shared : dict, optional
        What belongs to the whole model: numbers, text or arrays. The class gives their values at the start.
    glyphs : dict, optional
        For each word of the trait "species", its glyph: "dart", "disc", "square" or "diamond".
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

    def neighbours(
        self, radius: float = math.inf, *, nearest: int | None = None, cone: float = 360.0
    ) -> Pairs:
        """Find who senses whom: across the edges of a torus, and never through a wall.

        Parameters
        ----------
        radius : float
            How far an animal senses, in the model's unit of length. With `nearest` it may be left out.
        nearest : int, optional
            Keep only so many for each animal: the nearest of those that it can see, nearest first.
        cone : float
            The whole angle that an animal sees, in degrees, centred on its heading.

        Returns
        -------
        Pairs
            Every ordered pair of one that senses and one that is sensed.
        """
        if not 0 <= cone <= 360:
            raise ValueError(f"cone is the whole angle seen, from 0 to 360 degrees, not {cone}")
        if not (nearest is None or (nearest >= 0 and nearest == int(nearest))):
            raise ValueError(f"nearest must be a whole number from 0, not {nearest}")
        position = self.position
        if box := self.torus:  # a step may look again after it has moved
            wrap(
                position := position.astype(float),
                (float(box[0]), float(box[1]), float(box[2]), float(box[3])),
            )
        sight = self.torus, self.walls, self.headings() if cone < 360 else None, math.radians(cone / 2)
        if nearest is None:
            return find_pairs(position, radius, *sight)
        pairs = find_nearest(position, max(1, int(nearest)), radius, *sight)
        return pairs if nearest else pairs.where(pairs.i < 0)

    def breed(self, parents: Array, **traits: Any) -> None:
        """Add a child for each parent. It has a new id, and its parent's place and traits.

        Children go to the end of every array, so pairs and masks from before no longer cover everyone.

        Parameters
        ----------
        parents : ndarray
            A mask (n,), or m rows. A row that is listed twice has two children.
        **traits : value or ndarray with m rows
            What the children get in place of their parents' traits.
        """
        rows = self._rows(parents)
        self._bear({name: array[rows] for name, array in self.agents.items() if name != "id"}, traits)

    def spawn(self, position: Array, **traits: Any) -> None:
        """Add animals that have no parent. They get their traits from `new_agents`.

        Parameters
        ----------
        position : ndarray, shape (m, d)
            In the model's unit of length.
        **traits : value or ndarray with m rows
            What they get in place of those traits.
        """
        position = np.array(position, float).reshape(-1, self.dimensions)
        born = self.new_agents(position, self.rng(2**40 + int(self.state["next_id"])))
        self._bear({"position": position, _BEFORE: position} | born, traits)

    def die(self, who: Array) -> None:
        """Remove animals. The rows of the others close up, so pairs and masks from before no longer fit.

        Parameters
        ----------
        who : ndarray
            A mask (n,), or rows.
        """
        alive, held = np.ones(self.count, bool), self.agents
        alive[self._rows(who)] = False
        self.keep(alive)
        self._refill(held)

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

    def undisturbed(self, model: type) -> bool:
        """Whether a step is just that model's own `move`: nothing is placed, and no subclass has a say."""
        return type(self) is model and not (self.solids or len(self.predators))

    def _rows(self, who: Array) -> Array:
        who = np.atleast_1d(who)
        if who.dtype == bool and who.shape != (self.count,):
            raise ValueError(
                f"this mask has {len(who)} rows, but there are {self.count} animals; make it after any births and deaths"
            )
        return (
            np.flatnonzero(who)
            if who.dtype == bool
            else who.astype(np.int64, casting="same_kind" if len(who) else "unsafe")
        )

    def _bear(self, new: dict[str, Array], traits: dict[str, Any]) -> None:
        count, held, most = len(new["position"]), self.agents, find(self.declared(), "agents").high
        if self.count + count > min(most, _MOST_ANIMALS):
            raise RunError(
                f"births at step {self.steps} would make {self.count + count:,} animals, over the limit of "
                f'{min(most, _MOST_ANIMALS):,.0f}; let fewer breed, or raise the upper end of the parameter "agents"'
            )
        for name, value in traits.items():
            if name not in held or name == "id":
                raise ValueError(str(unknown("trait", name, held.keys() - {"id", _BEFORE})))
            new[name] = np.broadcast_to(value, (count, *held[name].shape[1:]))
        self._join(new)
        self._refill(held)

    def _refill(self, held: dict[str, Array]) -> None:
        """A step may have a short name for `self.agents`, which must stay good."""
        held.update(self.agents)
        self.agents = held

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
            born = int(self.state["next_id"])
            self._step_among_objects()
            if self.state["next_id"] > born:
                self._settle()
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
        self.agents[_BEFORE] = self.position.copy()  # as a trait, it follows any sorting in `move`
        try:
            self.move()
        finally:
            before = self.agents.pop(_BEFORE)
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
