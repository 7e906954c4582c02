"""The tools that put something new into the world."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...lab.scenario.events import Action, Add, Spawn
from ...models.core.frame import Array
from ...models.core.world import ObjectKind, Tool, WorldObject
from ...models.numerics.shapes import lengths
from ...render.visuals.geometry import mesh, rim_pixels
from ...render.visuals.painter import Painter
from ...render.visuals.theme import rgba
from ..viewer import Viewer
from ..widgets.messages import Messages
from .mouse import MouseTool, Pointer
from .snapping import SNAP_PIXELS, nearest_wall, snapped

CLICK_PIXELS = 5  # a shorter drag is a click
_PLAIN_RADIUS = 26  # pixels, of what a click places
_AGENTS_PER_CLICK = 20


def tidy(shape: BaseGeometry, scale: float) -> BaseGeometry:
    """Round to well under a pixel, so that saved files stay readable."""
    digits = math.ceil(math.log10(scale)) + 2
    return shapely.transform(shape, lambda points: points.round(digits), include_z=shape.has_z)


def draw_preview(viewer: Viewer, painter: Painter, shape: BaseGeometry) -> None:
    scene = viewer.scene
    painter.fill(scene.camera.project(mesh(shape)[0]), rgba(scene.theme.accent, 0.25))
    painter.lines(rim_pixels(shape, scene.camera), rgba(scene.theme.accent), 1.6)


class DragTool(MouseTool):
    """Makes a shape from the points between press and release."""

    def __init__(
        self, viewer: Viewer, messages: Messages, kind: ObjectKind | None, hint: str, tool: Tool | None = None
    ) -> None:
        super().__init__(viewer, messages)
        self.kind, self.hint, self._tool = kind, hint, tool
        self.stroke: list[Pointer] = []

    @property
    def busy(self) -> bool:
        return bool(self.stroke)

    @property
    def scale(self) -> float:
        return self.viewer.scene.camera.scale

    @property
    def dragged(self) -> bool:
        return bool(lengths(self.stroke[-1].pixel - self.stroke[0].pixel) > CLICK_PIXELS)

    def shape(self) -> BaseGeometry | None:
        raise NotImplementedError

    def action(self, shape: BaseGeometry) -> Action:
        assert self.kind and self._tool
        dx, dy = (self.stroke[-1].point - self.stroke[0].point)[:2]
        options = dict(self._tool.options)
        if self._tool.aims:
            options[self._tool.aims] = float(round(math.degrees(math.atan2(dy, dx))))
        return Add(WorldObject("", self.kind.name, shape, options))

    def press(self, pointer: Pointer) -> None:
        self.stroke = [pointer]

    def move(self, pointer: Pointer) -> None:
        if self.stroke:
            self.stroke.append(pointer)

    def release(self, pointer: Pointer) -> None:
        if self.stroke:
            self.stroke.append(pointer)
            self.commit()

    def commit(self) -> None:
        shape, viewer = self.shape(), self.viewer
        if shape is None:
            self.messages.say(self.hint)
        else:
            # Selecting it brings up its options, such as how much food a stroke holds.
            show = (
                (lambda added: added and viewer.select(added.item.id))
                if self.kind and self.kind.options
                else None
            )
            viewer.edit(self.action(tidy(shape, self.scale)), then=show)
        self.cancel()

    def cancel(self) -> None:
        self.stroke = []

    def draw(self, painter: Painter) -> None:
        if self.stroke and self.viewer.frame.dimensions > 1 and (shape := self.shape()) is not None:
            draw_preview(self.viewer, painter, shape)


class PointTool(DragTool):
    def shape(self) -> BaseGeometry:
        return shapely.Point(self.stroke[-1].point)


class DiscTool(DragTool):
    def shape(self) -> BaseGeometry:
        centre = self.stroke[0].point
        radius = lengths(self.stroke[-1].point - centre) if self.dragged else _PLAIN_RADIUS / self.scale
        return shapely.Point(centre).buffer(float(radius), quad_segs=8)


class BoxTool(DragTool):
    def shape(self) -> BaseGeometry:
        first, last = self.stroke[0].point[:2], self.stroke[-1].point[:2]
        half = np.maximum(np.abs(last - first) / 2, (1 if self.dragged else _PLAIN_RADIUS) / self.scale)
        (left, bottom), (right, top) = (first + last) / 2 - half, (first + last) / 2 + half
        return shapely.box(left, bottom, right, top)


class LineTool(DragTool):
    def shape(self) -> BaseGeometry | None:
        frame, first, last = self.viewer.frame, self.stroke[0].point, self.stroke[-1].point.copy()
        if not self.dragged:
            wall = nearest_wall(frame.world, first, SNAP_PIXELS / self.scale)
            if not (wall and self.kind and self.kind.look in ("exit", "entrance")):
                return None
            return shapely.LineString(
                [wall[0] + side * 1.25 * frame.agent_size * wall[1] for side in (-1, 1)]
            )
        if self.stroke[-1].shift:
            lesser = np.argmin(np.abs(last - first))
            last[lesser] = first[lesser]
        line = shapely.LineString([snapped(frame.world, end, self.scale) for end in (first, last)])
        return line if line.length * self.scale > 1 else None


class BrushTool(DragTool):
    def shape(self) -> BaseGeometry:
        path = shapely.LineString([pointer.point[:2] for pointer in (self.stroke[0], *self.stroke)])
        grid = self.viewer.frame.grid  # a stroke narrower than its cells would paint nothing
        return path.simplify(2 / self.scale).buffer(
            max(_PLAIN_RADIUS / self.scale, grid.spacing if grid else 0), quad_segs=4
        )

    def action(self, shape: BaseGeometry) -> Action:
        return super().action(shape if shape.is_valid else shape.buffer(0))


class PolygonTool(DragTool):
    """Its stroke is the corners so far, and then the mouse."""

    def press(self, pointer: Pointer) -> None:
        if len(self.stroke) > 3 and lengths(pointer.pixel - self.stroke[0].pixel) < SNAP_PIXELS:
            self.finish()
        else:
            self.stroke[-1:] = [pointer, pointer]

    def move(self, pointer: Pointer) -> None:
        if self.stroke:
            self.stroke[-1] = pointer

    def release(self, pointer: Pointer) -> None:
        pass

    def finish(self) -> None:
        if len(self.stroke) > 3:
            self.stroke.pop()
            self.commit()
        elif self.stroke:
            self.messages.say("A polygon needs at least three corners. Esc cancels it.")

    def shape(self) -> BaseGeometry:
        corners: list[Array] = [pointer.point for pointer in self.stroke]
        return shapely.Polygon(corners) if len(corners) > 2 else shapely.LineString(corners)


class AgentTool(DiscTool):
    def __init__(self, viewer: Viewer, messages: Messages, hint: str) -> None:
        super().__init__(viewer, messages, None, hint)

    def shape(self) -> BaseGeometry:
        frame, centre = self.viewer.frame, self.stroke[0].point
        if frame.space_time:
            return shapely.Point(centre).buffer(
                0.03 * (frame.space_time.right - frame.space_time.left), quad_segs=2
            )
        disc = super().shape()
        if not self.dragged and len(frame.id) and self.viewer.scene.model.glyph == "disc":
            disc = shapely.Point(centre).buffer(3.5 * frame.agent_size, quad_segs=8)  # room for them all
        return shapely.force_3d(disc, centre[2]) if len(centre) == 3 else disc

    def action(self, shape: BaseGeometry) -> Action:
        return Spawn(shape, max(_AGENTS_PER_CLICK, len(self.viewer.frame.id) // 50))


_BY_GESTURE = {
    "point": PointTool,
    "disc": DiscTool,
    "box": BoxTool,
    "line": LineTool,
    "polygon": PolygonTool,
    "brush": BrushTool,
}


def tool_for(viewer: Viewer, messages: Messages, kind: ObjectKind, tool: Tool) -> MouseTool:
    return _BY_GESTURE[tool.gesture](viewer, messages, kind, tool.hint, tool)
