"""Finds a font for every letter of a text."""

from contextlib import suppress
from functools import cache

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font

from ..visuals.lettering import OPEN_SANS

USUAL = ("Open Sans", "DejaVu Sans")  # both come with our libraries


@cache
def _fonts() -> list[tuple[str, str]]:
    """Family and file of the upright fonts, ours first."""
    manager = font_manager.fontManager
    for face in ("Regular", "Bold"):
        manager.addfont(OPEN_SANS / f"OpenSans-{face}.ttf")
    upright = [font for font in manager.ttflist if font.style == "normal" and font.weight in (400, "normal")]
    # Matplotlib's own fonts for mathematics put symbols where letters belong; its last resort has boxes for all.
    usable = [font for font in upright if not font.name.startswith(("cm", "STIX", "Last Resort", "."))]
    order = {name: rank for rank, name in enumerate(USUAL)}
    usable.sort(key=lambda font: (order.get(font.name, 2), "Sans" not in font.name, font.name))
    return [(font.name, font.fname) for font in usable]


@cache
def family_of(letter: str) -> str:
    """The first family that has this letter, or nothing."""
    for family, file in _fonts():
        with suppress(OSError, RuntimeError):  # removed, or unreadable
            font = FT2Font(file)
            if font.scalable and font.get_char_index(ord(letter)):
                return family
    return ""
