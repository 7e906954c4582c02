"""Food that the user paints, and that animals eat away."""

import math
from dataclasses import astuple

import numpy as np

from ..core.frame import Array, Box, Grid
from ..core.parameters import Parameter
from ..core.world import AREAS, ObjectKind, Tool, World
from . import paint


def food_kind(hint: str) -> ObjectKind:
    amount = Parameter("amount", 1.0, 0.0, 1.0, symbol="f", help="How much food the patch holds at first.")
    return ObjectKind("food", AREAS, "paint", (Tool("Food", "brush", "grass", hint),), (amount,))


FOOD = food_kind("Drag to paint food. Locusts stop on it and eat it away.")


class Pasture:
    """A world's food on a grid. `painted`, (ny, nx), is its amount before any is eaten, from 0 to 1.

    The model's state holds `uneaten`, the share of that which is left, and `food_grid`, the grid on which it lies.
    """

    def __init__(self, world: World, torus: Box | None, spacing: float) -> None:
        self.patches, self._torus = world.of_kind("food"), torus
        self.grid = paint.canvas(self.patches, torus if self.patches else None, spacing)
        self.painted = np.zeros((self.grid.ny, self.grid.nx))
        for item in self.patches:
            self.painted[paint.covered(item.shape, self.grid, torus)] = item.options["amount"]

    def begin(self, state: dict[str, Array]) -> None:
        state["uneaten"], state["food_grid"] = np.ones_like(self.painted), np.array(astuple(self.grid))

    def graze(self, state: dict[str, Array], position: Array, eating: Array | bool, area: float) -> Array:
        """The food under each animal, (n,), before those who are eating each graze this area."""
        food = paint.sample(self.grid, self.painted * state["uneaten"], position)
        cell = paint.locate(self.grid, position[eating & (food > 0)])[1]
        np.multiply.at(state["uneaten"].reshape(-1), cell, math.exp(-area / self.grid.spacing**2))
        return food

    def edited(self, state: dict[str, Array], before: World) -> None:
        """Carry what was eaten over to the new grid. A patch that is new or changed is whole."""
        old_patches = before.of_kind("food")
        if old_patches == self.patches:
            return
        if not old_patches:
            return self.begin(state)
        x0, y0, spacing, nx, ny = state["food_grid"]
        uneaten = paint.sample(
            Grid(x0, y0, spacing, int(nx), int(ny)), state["uneaten"], paint.nodes(self.grid), 1.0
        )
        self.begin(state)
        state["uneaten"] = uneaten.reshape(self.painted.shape)
        for item in self.patches:
            if item not in old_patches:
                state["uneaten"][paint.covered(item.shape, self.grid, self._torus)] = 1

    def left(self, state: dict[str, Array]) -> Array:
        """(ny, nx), with NaN where nothing is painted."""
        return np.where(self.painted > 0, self.painted * state.get("uneaten", 1.0), np.nan)
