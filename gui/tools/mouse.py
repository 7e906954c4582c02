"""What every mouse tool is given, and what it must answer to."""

from dataclasses import dataclass

from PySide6.QtCore import Qt

from ...models.core.frame import Array
from ...render.visuals.painter import Painter
from ..viewer import Viewer
from ..widgets.messages import Messages


@dataclass(frozen=True)
class Pointer:
    pixel: Array
    point: Array  # in the world
    shift: bool


class MouseTool:
    """Reads as press, drag, release. It previews on the canvas, and edits once, on release."""

    hint = ""
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, viewer: Viewer, messages: Messages) -> None:
        self.viewer, self.messages = viewer, messages

    @property
    def leaves_drag_to_camera(self) -> bool:
        """Whether the press that it has just had met nothing to work on."""
        return False

    @property
    def busy(self) -> bool:
        """Whether a gesture is under way."""
        return False

    def press(self, pointer: Pointer) -> None: ...
    def move(self, pointer: Pointer) -> None: ...
    def release(self, pointer: Pointer) -> None: ...
    def finish(self) -> None: ...
    def cancel(self) -> None: ...
    def draw(self, painter: Painter) -> None: ...
