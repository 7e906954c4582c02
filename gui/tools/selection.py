"""The tools that work on what is already there."""

import numpy as np
import shapely
from PySide6.QtCore import Qt
from shapely import affinity
from shapely.geometry.base import BaseGeometry

from ...lab.scenario.events import Change, Remove, Steer, kind_named
from ...models.bases.model import Model
from ...models.core.frame import Array
from ...models.core.world import WorldObject
from ...models.numerics.shapes import lengths
from ...render.visuals.geometry import POINT_RADIUS, rim_pixels
from ...render.visuals.painter import Painter, Rect
from ...render.visuals.theme import rgba
from ..viewer import Viewer
from ..widgets.messages import Messages
from .drawing import CLICK_PIXELS, draw_preview, tidy
from .mouse import MouseTool, Pointer
from .snapping import snapped

_GRIP = 8  # pixels
_FLAT = ("paint", "area", "terrain", "gauge")  # these lie under the agents


def object_at(viewer: Viewer, pointer: Pointer) -> WorldObject | None:
    """The smallest object under the mouse."""
    camera, here, hits = viewer.scene.camera, shapely.Point(pointer.point), []
    for item in viewer.frame.world.objects:
        if item.shape.geom_type == "Point":
            hit = (
                lengths(camera.project(np.array(item.shape.coords[0])) - pointer.pixel)
                <= POINT_RADIUS + _GRIP
            )
        else:
            hit = item.shape.distance(here) * camera.scale <= _GRIP
        if hit:
            hits.append(item)
    return min(
        hits, key=lambda item: (item.shape.area, item.shape.length, item.kind != "predator"), default=None
    )


def handles(shape: BaseGeometry) -> Array:
    """A line's points, or the corners round an area."""
    if shape.geom_type == "LineString":
        return shapely.get_coordinates(shape)[:50]
    return shapely.get_coordinates(shape.envelope)[:4] if shape.area else np.zeros((0, 2))


class SelectTool(MouseTool):
    hint = "Click an agent or an object. Drag objects and their corners; hold a predator to steer it. Scroll to zoom."
    cursor = Qt.CursorShape.ArrowCursor

    def __init__(self, viewer: Viewer, messages: Messages) -> None:
        super().__init__(viewer, messages)
        self._item: WorldObject | None = None
        self._start: Pointer | None = None
        self._handle: int | None = None
        self._preview: BaseGeometry | None = None
        self._steering: object = None

    @property
    def busy(self) -> bool:
        return self._item is not None

    @property
    def leaves_drag_to_camera(self) -> bool:
        return self._item is None

    def press(self, pointer: Pointer) -> None:
        viewer, self._start = self.viewer, pointer
        self._handle = self._handle_at(pointer)
        item = viewer.selected if self._handle is not None else object_at(viewer, pointer)
        flat = item and self._handle is None and kind_named(viewer.scene.model, item.kind).look in _FLAT
        if item is None or (flat and self._agent_at(pointer) is not None):
            return
        self._item = item
        viewer.select(item.id)
        if item.kind == "predator" and viewer.snapshot.playing:
            self._steering = object()
            self.move(pointer)

    def move(self, pointer: Pointer) -> None:
        if not (self._item and self._start):
            return
        if self._steering:
            target = tidy(shapely.Point(pointer.point), self.viewer.scene.camera.scale)
            self.viewer.edit(Steer(self._item.id, target.coords[0]), self._steering)
        elif self._preview or lengths(pointer.pixel - self._start.pixel) > CLICK_PIXELS:
            self._preview = self._reshaped(self._item, self._start, pointer)

    def release(self, pointer: Pointer) -> None:
        viewer = self.viewer
        if self._item and self._preview:
            viewer.edit(Change(self._item.id, tidy(self._preview, viewer.scene.camera.scale)))
        elif not self._item and self._start and lengths(pointer.pixel - self._start.pixel) <= CLICK_PIXELS:
            point = viewer.scene.slide.true(pointer.point)
            viewer.select(agent=self._agent_at(pointer), point=(float(point[0]), float(point[1])))
        self.cancel()

    def cancel(self) -> None:
        if self._item and self._steering:
            self.viewer.edit(Steer(self._item.id))
        self._item = self._start = self._preview = self._steering = None

    def draw(self, painter: Painter) -> None:
        scene, item = self.viewer.scene, self.viewer.selected
        if self._preview:
            draw_preview(self.viewer, painter, self._preview)
        elif item:
            painter.lines(rim_pixels(item.shape, scene.camera), rgba(scene.theme.accent), 1.6)
            squares = [
                Rect(x - 4, y - 4, 8, 8).triangles() for x, y in scene.camera.project(handles(item.shape))
            ]
            painter.fill(np.array(squares), rgba(scene.theme.accent))
        elif (point := self.viewer.selected_point) and scene.model.probe is not Model.probe:
            painter.crosses(
                scene.camera.project(scene.slide.shown(np.array([point]))), rgba(scene.theme.accent), 12
            )

    def _handle_at(self, pointer: Pointer) -> int | None:
        item = self.viewer.selected
        gaps = lengths(self.viewer.scene.camera.project(handles(item.shape)) - pointer.pixel) if item else []
        return int(np.argmin(gaps)) if len(gaps) and min(gaps) <= _GRIP else None

    def _agent_at(self, pointer: Pointer) -> int | None:
        frame, camera = self.viewer.frame, self.viewer.scene.camera
        if frame.dimensions == 1 or not len(frame.id):
            return None
        gaps = lengths(camera.project(self.viewer.scene.slide.shown(frame.position)) - pointer.pixel)
        return (
            int(frame.id[gaps.argmin()])
            if gaps.min() <= max(12, frame.agent_size * camera.scale / 2)
            else None
        )

    def _reshaped(self, item: WorldObject, start: Pointer, pointer: Pointer) -> BaseGeometry:
        shape, scale = item.shape, self.viewer.scene.camera.scale
        others = self.viewer.frame.world.without(item.id) if self.viewer.selected else self.viewer.frame.world
        if self._handle is None:
            shape = affinity.translate(shape, *(pointer.point - start.point))
            if item.kind == "exit" and shape.geom_type == "LineString":
                return shapely.LineString(
                    [snapped(others, point, scale) for point in shapely.get_coordinates(shape)]
                )
            return shape
        if shape.geom_type == "LineString":
            points = shapely.get_coordinates(shape)
            points[self._handle] = snapped(others, pointer.point, scale)
            return shapely.LineString(points)
        held, fixed = handles(shape)[[self._handle, (self._handle + 2) % 4]]
        factor = np.maximum((pointer.point - fixed) / (held - fixed), 4 / scale / np.abs(held - fixed))
        if pointer.shift or shapely.get_num_coordinates(shape) > 16:  # a pillar stays round
            factor[:] = factor.max()
        return affinity.scale(shape, factor[0], factor[1], origin=tuple(fixed))


class EraseTool(MouseTool):
    hint = "Click an object to remove it."
    cursor = Qt.CursorShape.PointingHandCursor

    def press(self, pointer: Pointer) -> None:
        if item := object_at(self.viewer, pointer):
            self.viewer.edit(Remove(item.id))
