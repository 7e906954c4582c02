"""Text as small masks, set in the Open Sans that vispy ships, so it looks the same everywhere."""

from contextlib import suppress
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import vispy
from PIL import Image, ImageDraw, ImageFont

from ...models.core.frame import Array

OPEN_SANS = Path(vispy.__file__).parent / "util" / "fonts" / "data"
_MAX_LETTERS = 200
# For other scripts: matplotlib's font, found without the slow import, then those of Linux, Windows and macOS.
_DEJAVU = (
    Path(getattr(find_spec("matplotlib"), "origin", "")).parent
    / "mpl-data"
    / "fonts"
    / "ttf"
    / "DejaVuSans.ttf"
)
_FALLBACKS = (str(_DEJAVU), "NotoSansCJK-Regular.ttc", "arial.ttf", "msyh.ttc", "Arial Unicode.ttf")


_face = lru_cache(maxsize=32)(ImageFont.truetype)


@lru_cache(maxsize=512)
def _best_face(letters: frozenset[str], bold: bool) -> tuple[str, str]:
    """The first font that lacks the fewest of these letters, and those that it lacks."""
    found = []
    for name in (str(OPEN_SANS / f"OpenSans-{'Bold' if bold else 'Regular'}.ttf"), *_FALLBACKS):
        with suppress(OSError):  # not installed
            font: Any = _face(name, 20)
            box = bytes(font.getmask("\U0010fffd"))
            found.append((name, "".join(sorted(c for c in letters if bytes(font.getmask(c)) == box))))
            if not found[-1][1]:
                break
    return min(found, key=lambda face: len(face[1]))


def _unusual(text: str) -> frozenset[str]:
    return frozenset(letter for letter in one_line(text) if not (letter.isascii() or letter.isspace()))


def _font(text: str, pixels: float, bold: bool) -> ImageFont.FreeTypeFont:
    return _face(_best_face(_unusual(text), bold)[0], max(1.0, pixels))


def missing_letters(text: str) -> str:
    return _best_face(_unusual(text), False)[1]


@lru_cache(maxsize=512)
def text_width(text: str, pixels: float, bold: bool = False) -> float:
    return _font(text, pixels, bold).getlength(one_line(text))


def one_line(text: str) -> str:
    return " ".join(text[:_MAX_LETTERS].splitlines())


def text_mask(text: str, pixels: float, bold: bool, upright: bool) -> Array:
    image = Image.new("L", (int(text_width(text, pixels, bold)) + 3, int(1.4 * pixels) + 1))
    ImageDraw.Draw(image).text(
        (1, round(1.07 * pixels)), one_line(text), 255, _font(text, pixels, bold), anchor="ls"
    )
    return np.ascontiguousarray(np.rot90(np.asarray(image), int(upright)))


def wrapped(text: str, pixels: float, width: float) -> list[str]:
    lines = [""]
    for word in text.split():
        if lines[-1] and text_width(f"{lines[-1]} {word}", pixels) > width:
            lines.append("")
        lines[-1] = f"{lines[-1]} {word}".strip()
    return lines
