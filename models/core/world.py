"""The world: an outline and the objects in it. Values here never change; an edit makes a new world."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal

from shapely.geometry.base import BaseGeometry

from .errors import unknown
from .parameters import Parameter, Value

Gesture = Literal["point", "disc", "box", "line", "polygon", "brush"]
AREAS = ("Polygon", "MultiPolygon")


@dataclass(frozen=True)
class Tool:
    """A way to draw an object with the mouse. `icon` is a name among the Material Design Icons."""

    label: str
    gesture: Gesture
    icon: str
    hint: str
    aims: str = ""  # the option, in degrees, that takes the direction of the stroke
    options: tuple[tuple[str, Value], ...] = ()  # those of what it draws, where they are not the defaults
    under: str = ""  # the label of an earlier tool, in whose menu it sits


@dataclass(frozen=True)
class ObjectKind:
    """A kind of thing in the world. Its tools and its options in the inspector derive from this.

    `look` says how it is drawn. A painted kind is an area drawn with a "brush" tool, which shows through
    the field that the model derives from it.
    """

    name: str
    shapes: tuple[str, ...]
    look: Literal["solid", "exit", "entrance", "area", "terrain", "hazard", "predator", "paint", "gauge"]
    tools: tuple[Tool, ...] = ()
    options: tuple[Parameter, ...] = ()


OBSTACLE = ObjectKind(
    "obstacle",
    (*AREAS, "LineString", "MultiLineString"),
    "solid",
    (
        Tool("Pillar", "disc", "circle", "Click to place a pillar, or drag to set its radius."),
        Tool("Box", "box", "square", "Drag from corner to corner to place a solid box."),
        Tool("Wall", "line", "wall", "Drag to draw a thin wall. Shift keeps it level or upright."),
        Tool("Polygon", "polygon", "pentagon", "Click each corner; double-click or Enter closes it."),
    ),
)
PREDATOR = ObjectKind(
    "predator",
    ("Point",),
    "predator",
    (Tool("Predator", "point", "shark-fin", "Click to release a predator. Hold one to steer it."),),
)


@dataclass(frozen=True)
class WorldObject:
    id: str
    kind: str
    shape: BaseGeometry
    options: Mapping[str, Value] = field(default_factory=dict)


@dataclass(frozen=True)
class World:
    outline: BaseGeometry | None = None
    objects: tuple[WorldObject, ...] = ()

    def of_kind(self, kind: str) -> list[WorldObject]:
        return [item for item in self.objects if item.kind == kind]

    def get(self, object_id: str) -> WorldObject:
        for item in self.objects:
            if item.id == object_id:
                return item
        raise unknown("object", object_id, (item.id for item in self.objects))

    def with_object(self, new: WorldObject) -> "World":
        """This world with the object added, or put in the place of the one with its id."""
        if any(item.id == new.id for item in self.objects):
            return replace(self, objects=tuple(new if item.id == new.id else item for item in self.objects))
        return replace(self, objects=(*self.objects, new))

    def misses(self, shape: BaseGeometry) -> bool:
        """Whether there is a room, and the shape lies wholly outside it."""
        return self.outline is not None and not self.outline.dwithin(shape, 1e-4 * self.outline.length)

    def without(self, object_id: str) -> "World":
        gone = self.get(object_id)
        return replace(self, objects=tuple(item for item in self.objects if item is not gone))


def free_id(kind: str, taken: set[str]) -> str:
    return next(name for count in itertools.count(1) if (name := f"{kind}-{count}") not in taken)
