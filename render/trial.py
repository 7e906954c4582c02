"""Draws a test card and reads it back. A driver can accept every call and still draw nothing."""

import numpy as np
from vispy import gloo

from .visuals.gl_painter import GlPainter
from .visuals.painter import Rect

_SIDE = 32
_WHITE, _RED, _GREEN, _BLUE = (1, 1, 1, 1), (1, 0, 0, 1), (0, 1, 0, 1), (0, 0, 1, 1)
# Each part of the card has a square of its own, and this colour in the middle of it.
_PARTS = {"background": _WHITE, "areas": _RED, "lines": _GREEN, "agents": _BLUE, "fields": _GREEN}


def fault() -> str:
    """What goes wrong when the current context draws, or nothing."""
    try:
        pixels = _draw_card()
    except Exception as error:  # vispy raises many kinds
        return f"drawing fails: {str(error).strip().splitlines()[0]}"
    middles = pixels[_SIDE // 2, _SIDE // 2 :: _SIDE, :3] / 255
    wrong = [
        part
        for (part, colour), seen in zip(_PARTS.items(), middles, strict=True)
        if np.abs(seen - colour[:3]).max() > 0.2
    ]
    return f"the driver draws these wrongly or not at all: {', '.join(wrong)}" if wrong else ""


def _draw_card() -> np.ndarray:
    painter, size, middle = GlPainter(), (len(_PARTS) * _SIDE, _SIDE), _SIDE / 2
    blue, green = (np.array([_RED, colour], np.float32) for colour in (_BLUE, _GREEN))
    with gloo.FrameBuffer(gloo.RenderBuffer(size[::-1], format="color")):
        painter.begin(size, 1.0, _WHITE)
        painter.fill(Rect(_SIDE, 0, _SIDE, _SIDE).triangles(), _RED)
        painter.lines(np.array([[2 * _SIDE + 4, middle, 3 * _SIDE - 4, middle]]), _GREEN, 6)
        painter.glyphs(np.array([[3.5 * _SIDE, middle]]), np.array([[1, 0]]), np.ones(1), (0, 1), blue, 30)
        painter.field(
            "card", np.full((2, 2, 4), (1, 1, 0, 1), np.float32), Rect(4 * _SIDE, 0, _SIDE, _SIDE), green
        )
        return gloo.read_pixels((0, 0, *size), alpha=True)
