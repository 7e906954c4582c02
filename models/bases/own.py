"""What a user's swarm gains when it is loaded: state of the whole model, fields and species."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np

from ..core.errors import InputError
from ..core.frame import Array, Box, Frame, Glyph, Grid, Request, Species
from ..core.parameters import Value
from ..core.world import World
from ..environment.field import Field, Ground
from .swarm import Swarm

_TAKEN = ("format", "file", "allow_pickle", "time", "frame", "x", "y", "z")  # by results and exports


def _free(name: str) -> str:
    return f"{name}_" if name in _TAKEN else name


@cache
def fields_of(model: type) -> list[Field]:
    return [member for name in dir(model) if isinstance(member := getattr(model, name, None), Field)]


def glyphs_of(model: type) -> Mapping[str, Glyph]:
    return glyphs if isinstance(glyphs := getattr(model, "glyphs", None), dict) else {}


class OwnSwarm(Swarm):
    field_ground: Ground | None = None
    _ground_for: object = None

    def _shared(self) -> dict[str, Any]:
        """A model that was written before there was `shared` may use the name for something else."""
        return shared if isinstance(shared := vars(self).get("shared"), dict) else {}

    @property
    def grid(self) -> Grid | None:
        return self.field_ground.grid if self.field_ground else super().grid

    def box(self) -> Box:
        box = super().box()
        if self.field_ground and not (self.torus or self.world.outline):
            low, high = np.minimum(box, self.field_ground.box), np.maximum(box, self.field_ground.box)
            return float(low[0]), float(low[1]), float(high[2]), float(high[3])
        return box

    def configure(self, values: Mapping[str, Value], world: World) -> None:
        super().configure(values, world)
        if (fields := fields_of(type(self))) and self._ground_for != (self.torus, world.outline):
            if self.dimensions == 3:
                raise InputError("fields are flat, so a 3-D run cannot have them")
            self.field_ground = Ground(fields, self.torus, world.outline)
            self._ground_for = self.torus, world.outline

    def begin(self) -> None:
        if isinstance(shared := getattr(self, "shared", {}), dict):
            self.shared = copy.deepcopy(shared)
        for field in fields_of(type(self)):
            assert self.field_ground
            self.state[f"fields.{field.name}"] = np.full(self.field_ground.shape, field.start)
        super().begin()

    def absorb(self, before: World, touched: str = "") -> None:
        for key in (f"fields.{field.name}" for field in fields_of(type(self))):
            assert self.field_ground
            self.state[key] = self.field_ground.fitted(self.state[key])
        super().absorb(before, touched)

    def arrays(self) -> dict[str, Array]:
        return super().arrays() | {
            f"shared.{name}": np.asarray(value) for name, value in self._shared().items()
        }

    def restore(self, arrays: Mapping[str, Array]) -> None:
        super().restore(arrays)
        shared = {
            key.removeprefix("shared."): self.state.pop(key) for key in arrays if key.startswith("shared.")
        }
        if isinstance(getattr(self, "shared", {}), dict):
            self.shared = {name: array if array.ndim else array.item() for name, array in shared.items()}

    def assert_finite(self) -> None:
        super().assert_finite()
        for field in fields_of(type(self)):
            self._require_finite(field.name, self.state[f"fields.{field.name}"])

    def per_agent(self, *values: str) -> dict[str, Array]:
        traits = {
            name: array
            for name, array in self.agents.items()
            if name not in ("id", "position", "velocity") and name[:1] != "_" and array.dtype.kind in "biufU"
        }
        return {_free(name): array for name, array in (super().per_agent(*values) | traits).items()}

    def results(self) -> dict[str, Array]:
        shared = {_free(name): np.array(value) for name, value in self._shared().items()}
        return {name: array for name, array in shared.items() if array.dtype != object} | super().results()

    def frame(self, request: Request) -> Frame:
        glyphs = glyphs_of(type(self)) if "species" in self.agents else {}
        species = (Species(name, glyph, self.agents["species"] == name) for name, glyph in glyphs.items())
        return replace(super().frame(request), species=tuple(species))
