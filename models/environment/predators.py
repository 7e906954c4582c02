"""Predators are world objects that move, so their present places are part of a model's state."""

from dataclasses import replace
from typing import Protocol

import numpy as np
import shapely

from ..core.errors import InputError
from ..core.frame import Array, Box
from ..core.world import World
from ..numerics.cells import shortest
from ..numerics.shapes import lengths

HELD_PACE = 4.0  # a predator follows the mouse this many times faster than it hunts


class Habitat(Protocol):
    """What predators need of the model that they hunt in."""

    state: dict[str, Array]
    world: World

    @property
    def dt(self) -> float: ...
    @property
    def dimensions(self) -> int: ...
    @property
    def torus(self) -> Box | None: ...


class Predators:
    """A view of a model's predators, in the order of its world. The arrays may be changed in place."""

    def __init__(self, model: Habitat) -> None:
        self._model = model

    def __len__(self) -> int:
        return len(self.position)

    @property
    def position(self) -> Array:
        return self._model.state["predator_position"]

    @property
    def velocity(self) -> Array:
        return self._model.state["predator_velocity"]

    @property
    def target(self) -> Array:
        """Where the mouse is, for those that are `held`."""
        return self._model.state["predator_target"]

    @property
    def held(self) -> Array:
        return self._model.state["predator_held"]

    def follow_world(self, before: World, touched: str = "") -> None:
        """Keep those that were there `before`; put new ones, and the `touched` one, where the world says."""
        model, present = self._model, self._model.world.of_kind("predator")
        rows = {item.id: row for row, item in enumerate(before.of_kind("predator")) if item.id != touched}
        shape = (len(present), model.dimensions)
        fresh: dict[str, Array] = {
            f"predator_{name}": np.zeros(shape) for name in ("position", "velocity", "target")
        }
        fresh["predator_held"] = np.zeros(len(present), bool)
        for row, item in enumerate(present):
            if item.id in rows:
                for name, array in fresh.items():
                    array[row] = model.state[name][rows[item.id]]
            else:
                fresh["predator_position"][row] = _padded(item.shape.coords[0], model.dimensions)
        model.state.update(fresh)

    def steer(self, predator: str, target: tuple[float, ...] | None) -> None:
        ids = [item.id for item in self._model.world.of_kind("predator")]
        if predator not in ids:
            raise InputError(f"there is no predator '{predator}' to steer")
        row = ids.index(predator)
        self.held[row] = target is not None
        self.target[row] = _padded(target or (), self._model.dimensions)

    def move_held(self, start: Array, speed: float) -> None:
        """Move the held ones from `start` towards the mouse, whatever the model did with them."""
        held, dt = self.held, self._model.dt
        way = shortest(self.target[held] - start[held], self._model.torus)
        way *= np.minimum(1, HELD_PACE * speed * dt / np.maximum(lengths(way), 1e-300))[:, None]
        self.position[held] = start[held] + way
        self.velocity[held] = way / dt

    def in_world(self) -> World:
        """The world with each predator where it is now."""
        world = self._model.world
        for item, position in zip(world.of_kind("predator"), self.position, strict=True):
            world = world.with_object(replace(item, shape=shapely.Point(position)))
        return world


def _padded(point: tuple[float, ...], dimensions: int) -> tuple[float, ...]:
    return (*point, 0.0, 0.0, 0.0)[:dimensions]
