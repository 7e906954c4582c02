"""What every mouse tool is given, and what it must answer to."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt

from ...models.core.frame import Array
from ...render.visuals.painter import Painter

if TYPE_CHECKING:
    from ..canvas import Canvas


@dataclass(frozen=True)
class Pointer:
    pixel: Array
    point: Array  # in the world
    shift: bool


class MouseTool:
    """Reads as press, drag, release. It previews on the canvas, and edits once, on release."""

    hint = ""
    cursor = Qt.CursorShape.CrossCursor

    def __init__(self, canvas: "Canvas") -> None:
        self.canvas = canvas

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
