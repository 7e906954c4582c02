"""The picture in the window. It draws the newest frames and passes the mouse to the current tool."""

import math
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QNativeGestureEvent, QSurfaceFormat, QWheelEvent
from PySide6.QtWidgets import QWidget
from vispy import app

from ...lab.plugins import explain
from ...lab.scenario.events import Remove
from ...models.core.frame import Array
from ...render.scenes.stage import Stage
from ...render.visuals.theme import rgba
from ..tools.mouse import MouseTool, Pointer
from ..tools.selection import SelectTool
from ..viewer import Viewer
from ..widgets.messages import Messages
from ..widgets.style import theme


class Canvas(QObject):
    escaped = Signal()
    pointed = Signal(str)

    def __init__(self, viewer: Viewer, messages: Messages) -> None:
        super().__init__(viewer)
        self._viewer, self._messages = viewer, messages
        self._gl: Any = app.Canvas(app="pyside6", dpi=96, config={"depth_size": 0})
        self._gl.events.draw.connect(self._on_draw)
        self.widget: QWidget = self._gl.native
        surface = self._gl.native.format()  # vispy leaves the choice between OpenGL and OpenGL ES open
        surface.setRenderableType(QSurfaceFormat.RenderableType.OpenGL)
        self._gl.native.setFormat(surface)
        self.widget.setMinimumSize(320, 240)
        self.widget.setMouseTracking(True)
        self.widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.widget.setAccessibleName("Canvas")
        self.widget.installEventFilter(self)
        self.tool = MouseTool(viewer, messages)
        self._waiting_text = ""
        self._stage = Stage()
        self._aimed = False  # the cameras are set by the first drawing, and until then no click has a place
        self._grabbed: Pointer | None = None  # until the button is released, the mouse moves the camera
        viewer.renewed.connect(self._on_renewed)
        viewer.picture_changed.connect(self.widget.update)

    def use(self, tool: MouseTool) -> None:
        self.tool.cancel()
        self.tool = tool
        self.widget.setCursor(tool.cursor)
        self.widget.setFocus()
        self.widget.update()

    def delete_selected(self) -> None:
        if item := self._viewer.selected:
            self.tool.cancel()
            self._viewer.edit(Remove(item.id))

    def show_waiting(self, text: str) -> None:
        """What stands in place of the picture until there is a run."""
        if not self._viewer.scenes and text != self._waiting_text:
            self._waiting_text = text
            self.widget.update()

    def _on_renewed(self) -> None:
        self.tool.cancel()
        self._grabbed, self._aimed = None, False

    def picture(self, size: tuple[int, int]) -> Array:
        self._gl.set_current()
        return self._stage.picture(self._viewer.scenes, self._viewer.frames, size)

    def close(self) -> None:
        self.widget.removeEventFilter(self)
        self._gl.events.draw.disconnect()
        self._gl.close()

    def _on_draw(self, _: object) -> None:
        ratio, painter = self.widget.devicePixelRatioF(), self._stage.painter
        size = int(self.widget.width() * ratio + 0.5), int(self.widget.height() * ratio + 0.5)
        if not self._viewer.scenes:
            whole = painter.begin(size, ratio, rgba(theme().ground))
            painter.text(
                self._waiting_text,
                whole.width / 2,
                whole.height / 2,
                rgba(theme().faint),
                14,
                anchor=(0.5, 0.5),
            )
            return
        try:
            self._viewer.scene.camera.held = self.tool.busy
            for scene in self._viewer.scenes:
                scene.slide.allowed = isinstance(self.tool, SelectTool)
            self._stage.draw(self._viewer.scenes, self._viewer.frames, size, ratio)
            self._aimed = True
            with painter.clipped(self._viewer.scene.rect):
                self.tool.draw(painter)
            if len(self._viewer.scenes) > 1:
                painter.lines(
                    self._viewer.scene.rect.inset(1, 1, 1, 1).sides(),
                    rgba(theme().series[self._viewer.slot], 0.8),
                    1.5,
                )
        except Exception as error:  # vispy would only log it, and leave the canvas blank
            self._messages.complain(f"This cannot be drawn: {explain(error)}")
            raise

    def eventFilter(self, watched: QObject, event: QEvent, /) -> bool:
        if isinstance(event, QMouseEvent | QWheelEvent):
            if self._aimed:
                self._on_mouse(event)
            return True
        if isinstance(event, QNativeGestureEvent):
            if self._aimed and event.gestureType() == Qt.NativeGestureType.ZoomNativeGesture:
                at = self.widget.mapFromGlobal(event.globalPosition())  # its local position is unreliable
                self._zoom(max(0.1, 1 + event.value()), np.array([at.x(), at.y()]))
            return True
        if event.type() == QEvent.Type.Leave:
            self.pointed.emit("")
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and self._viewer.scenes:
            return self._on_key(event)
        return False

    def _slot_under(self, pixel: Array) -> int:
        count = len(self._viewer.scenes)
        return min(count - 1, max(0, int(pixel[0] * count / self.widget.width())))

    def _zoom(self, factor: float, pixel: Array) -> None:
        self._viewer.scenes[self._slot_under(pixel)].camera.zoom(factor, pixel)
        self.widget.update()

    def _on_mouse(self, event: QMouseEvent | QWheelEvent) -> None:
        kind, kinds = event.type(), QEvent.Type
        pixel = np.array([event.position().x(), event.position().y()])
        if isinstance(event, QWheelEvent):
            self._zoom(1.0015 ** event.angleDelta().y(), pixel)
            return
        under = self._slot_under(pixel)
        pressed = kind in (kinds.MouseButtonPress, kinds.MouseButtonDblClick)
        if pressed and not self.tool.busy and under != self._viewer.slot:
            self.tool.cancel()
            self._viewer.activate(under)
        shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        pointer, left = (
            Pointer(pixel, self._viewer.scene.point_at(pixel), shift),
            event.button() == Qt.MouseButton.LeftButton,
        )
        if kind == kinds.MouseMove:
            decimals = max(2, math.ceil(math.log10(self._viewer.scene.camera.scale)) - 1)
            point = self._viewer.scene.slide.true(pointer.point)[: self._viewer.frame.dimensions]
            self.pointed.emit(", ".join(f"{value:.{decimals}f}" for value in point))
            if self._grabbed:
                self._move_camera(self._grabbed, pointer, bool(event.buttons() & Qt.MouseButton.LeftButton))
            self.tool.move(pointer)
        elif kind == kinds.MouseButtonRelease:
            self._grabbed = None
            if left:
                self.tool.release(pointer)
        elif not left:
            self._grabbed = pointer
        elif kind == kinds.MouseButtonDblClick and self.tool.busy:
            self.tool.finish()
        else:
            self.tool.press(pointer)
            if self.tool.leaves_drag_to_camera:
                self._grabbed = pointer
        if kind != kinds.MouseMove or self._grabbed or self.tool.busy:
            self.widget.update()

    def _move_camera(self, grabbed: Pointer, pointer: Pointer, left: bool) -> None:
        camera = self._viewer.scene.camera
        if self._viewer.frame.dimensions == 3 and left:
            camera.turn(*(pointer.pixel - grabbed.pixel))
            self._grabbed = pointer
        elif self._viewer.frame.dimensions > 1 and (
            np.abs(pointer.pixel - grabbed.pixel).max() > 3 or not camera.fitted
        ):
            camera.pan_to(grabbed.point, pointer.pixel)

    def _on_key(self, event: QKeyEvent) -> bool:
        if event.key() == Qt.Key.Key_Escape:
            if self.tool.busy:
                self.tool.cancel()
            else:
                self._viewer.select()
                self.escaped.emit()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.tool.finish()
        else:
            return False
        self.widget.update()
        return True
