"""The picture in the window. It draws the newest frames and passes the mouse to the current tool."""

from collections.abc import Callable
from typing import Any

import numpy as np
from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QWheelEvent
from PySide6.QtWidgets import QWidget
from vispy import app

from ..lab.plugins import explain
from ..lab.scenario.events import Action
from ..models.core.frame import Array, Frame
from ..models.core.world import WorldObject
from ..render.scenes.scene import Scene
from ..render.scenes.stage import Stage
from ..render.visuals.theme import rgba
from .tools.mouse import MouseTool, Pointer
from .widgets.style import theme


class Canvas(QObject):
    edit_asked = Signal(object, object, object)  # action, gesture, callback
    observed = Signal(object)  # what the active run's observer should look at
    activated = Signal()
    escaped = Signal()
    said = Signal(str)
    failed = Signal(str)
    pointed = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._gl: Any = app.Canvas(app="pyside6", dpi=96, config={"depth_size": 0})
        self._gl.events.draw.connect(self._on_draw)
        self.widget: QWidget = self._gl.native
        self.widget.setMinimumSize(320, 240)
        self.widget.setMouseTracking(True)
        self.widget.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.widget.setAccessibleName("Canvas")
        self.widget.installEventFilter(self)
        self.scenes: list[Scene] = []
        self.frames: list[Frame] = []
        self.slot, self.playing, self.selected_id = 0, False, ""
        self.selected_point: tuple[float, float] | None = None
        self.waiting_text = ""
        self.tool = MouseTool(self)
        self._stage = Stage()
        self._aimed = False  # the cameras are set by the first drawing, and until then no click has a place
        self._grabbed: Pointer | None = None

    @property
    def scene(self) -> Scene:
        return self.scenes[self.slot]

    @property
    def frame(self) -> Frame:
        return self.frames[self.slot]

    @property
    def selected(self) -> WorldObject | None:
        return next((item for item in self.frame.world.objects if item.id == self.selected_id), None)

    def edit(self, action: Action, gesture: object = None, then: Callable[[Any], None] | None = None) -> None:
        self.edit_asked.emit(action, gesture, then)

    def select(
        self, object_id: str = "", agent: int | None = None, point: tuple[float, float] | None = None
    ) -> None:
        self.selected_id, self.selected_point = object_id, point
        self.observed.emit({"agent": agent, "point": point})
        self.widget.update()

    def use(self, tool: MouseTool) -> None:
        self.tool.cancel()
        self.tool = tool
        self.widget.setCursor(tool.cursor)
        self.widget.update()

    def show_scenes(self, scenes: list[Scene]) -> None:
        self.tool.cancel()
        self.scenes, self.slot, self.selected_id, self._grabbed = scenes, len(scenes) - 1, "", None
        self.selected_point, self._aimed = None, False

    def activate(self, slot: int) -> None:
        if slot != self.slot:
            self.tool.cancel()
            self.select()
            self.slot = slot
            self.activated.emit()

    def zoom(self, factor: float) -> None:
        for scene in self.scenes:
            scene.camera.zoom(factor, scene.camera.middle)
        self.widget.update()

    def fit(self) -> None:
        for scene in self.scenes:
            scene.camera.fit()
        self.widget.update()

    def grab(self, pointer: Pointer) -> None:
        """From now until the button is released, the mouse moves the camera."""
        self._grabbed = pointer

    def picture(self, size: tuple[int, int]) -> Array:
        self._gl.set_current()
        return self._stage.picture(self.scenes, self.frames, size)

    def close(self) -> None:
        self.widget.removeEventFilter(self)
        self._gl.events.draw.disconnect()
        self._gl.close()

    def _on_draw(self, _: object) -> None:
        ratio, painter = self.widget.devicePixelRatioF(), self._stage.painter
        size = int(self.widget.width() * ratio + 0.5), int(self.widget.height() * ratio + 0.5)
        if not self.scenes:
            whole = painter.begin(size, ratio, rgba(theme().ground))
            painter.text(
                self.waiting_text,
                whole.width / 2,
                whole.height / 2,
                rgba(theme().faint),
                14,
                anchor=(0.5, 0.5),
            )
            return
        try:
            self.scene.camera.held = self.tool.busy
            self._stage.draw(self.scenes, self.frames, size, ratio)
            self._aimed = True
            with painter.clipped(self.scene.rect):
                self.tool.draw(painter)
            if len(self.scenes) > 1:
                painter.lines(
                    self.scene.rect.inset(1, 1, 1, 1).sides(), rgba(theme().series[self.slot], 0.8), 1.5
                )
        except Exception as error:  # vispy would only log it, and leave the canvas blank
            self.failed.emit(f"This cannot be drawn: {explain(error)}")
            raise

    def eventFilter(self, watched: QObject, event: QEvent, /) -> bool:
        if isinstance(event, QMouseEvent | QWheelEvent):
            if self._aimed:
                self._on_mouse(event)
            return True
        if event.type() == QEvent.Type.Leave:
            self.pointed.emit("")
        if isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress and self.scenes:
            return self._on_key(event)
        return False

    def _on_mouse(self, event: QMouseEvent | QWheelEvent) -> None:
        kind, kinds = event.type(), QEvent.Type
        pixel = np.array([event.position().x(), event.position().y()])
        under = min(len(self.scenes) - 1, max(0, int(pixel[0] * len(self.scenes) / self.widget.width())))
        if isinstance(event, QWheelEvent):
            self.scenes[under].camera.zoom(1.0015 ** event.angleDelta().y(), pixel)
            self.widget.update()
            return
        pressed = kind in (kinds.MouseButtonPress, kinds.MouseButtonDblClick)
        if pressed and not self.tool.busy:
            self.activate(under)
        shift = bool(event.modifiers() & Qt.KeyboardModifier.ShiftModifier)
        pointer, left = (
            Pointer(pixel, self.scene.point_at(pixel), shift),
            event.button() == Qt.MouseButton.LeftButton,
        )
        if kind == kinds.MouseMove:
            self.pointed.emit(", ".join(f"{value:.2f}" for value in pointer.point[: self.frame.dimensions]))
            if self._grabbed:
                self._move_camera(self._grabbed, pointer, bool(event.buttons() & Qt.MouseButton.LeftButton))
            self.tool.move(pointer)
        elif kind == kinds.MouseButtonRelease:
            self._grabbed = None
            if left:
                self.tool.release(pointer)
        elif not left:
            self.grab(pointer)
        elif kind == kinds.MouseButtonDblClick and self.tool.busy:
            self.tool.finish()
        else:
            self.tool.press(pointer)
        if kind != kinds.MouseMove or self._grabbed or self.tool.busy:
            self.widget.update()

    def _move_camera(self, grabbed: Pointer, pointer: Pointer, left: bool) -> None:
        camera = self.scene.camera
        if self.frame.dimensions == 3 and left:
            camera.turn(*(pointer.pixel - grabbed.pixel))
            self._grabbed = pointer
        elif self.frame.dimensions > 1 and (
            np.abs(pointer.pixel - grabbed.pixel).max() > 3 or not camera.fitted
        ):
            camera.pan_to(grabbed.point, pointer.pixel)

    def _on_key(self, event: QKeyEvent) -> bool:
        if event.key() == Qt.Key.Key_Escape:
            if self.tool.busy:
                self.tool.cancel()
            else:
                self.select()
                self.escaped.emit()
        elif event.key() in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.tool.finish()
        else:
            return False
        self.widget.update()
        return True
