"""Colours. The maps are straight ramps of lightness in the Oklab space, so equal steps look equal."""

from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

import numpy as np

from ...models.core.frame import Array

Colour = tuple[float, float, float, float]
Use = Literal["agents", "backdrop", "picture"]  # a backdrop lies under agents; a picture stands alone
CATEGORIES = 11


@dataclass(frozen=True)
class Theme:
    """Hex colours; `plain` to `cool` are the inks that marks can name."""

    name: str
    ground: str
    floor: str
    solid: str
    wall: str
    plain: str
    faint: str
    accent: str
    danger: str
    good: str
    cool: str
    rim: str

    @property
    def series(self) -> tuple[str, ...]:
        return self.cool, self.accent, self.good, self.danger, self.plain, self.faint


THEMES = {
    "dark": Theme(
        "dark", ground="#0e1116", floor="#161b23", solid="#39424f", wall="#aab4c2", plain="#e4e8ee",
        faint="#8a94a3", accent="#ffc44d", danger="#ff4f64", good="#4fe39a", cool="#5cb8ff", rim="#0e1116",
    ),
    "light": Theme(
        "light", ground="#ffffff", floor="#f5f7f9", solid="#c5ccd6", wall="#3b4452", plain="#1c222b",
        faint="#697384", accent="#b86a00", danger="#d61f3c", good="#0a9455", cool="#1668c9", rim="#1c222b",
    ),
}  # fmt: skip

# For figures. The inks are Okabe and Ito's, which readers with any common colour blindness can tell apart.
PRINT = replace(
    THEMES["light"],
    name="print",
    accent="#e69f00",
    danger="#d55e00",
    good="#009e73",
    cool="#0072b2",
    faint="#5f6875",
)
# Paul Tol's muted scheme, and two more that differ from it in lightness.
_PRINT_CATEGORIES = (
    "#cfcfcf #332288 #ddcc77 #117733 #88ccee #882255 #44aa99 #cc6677 #999933 #aa4499 #000000 #ffee33"
)

# Lightness at both ends, then chroma and hue at evenly spaced stops.
_RAMPS = {
    ("dark", "agents", "sequential"): ((0.58, 0.94), (0.15, 0.11, 0.17), (285, 195, 110)),
    ("dark", "agents", "heat"): ((0.95, 0.64), (0.015, 0.15, 0.22), (100, 80, 27)),
    ("dark", "backdrop", "sequential"): ((0.50, 0.23), (0.08, 0.075, 0.06), (185, 240, 285)),
    ("dark", "backdrop", "heat"): ((0.22, 0.60), (0.02, 0.11, 0.14), (265, 315, 375)),
    ("dark", "backdrop", "green"): ((0.22, 0.50), (0.01, 0.06, 0.11), (150, 145, 140)),
    ("dark", "backdrop", "sea"): ((0.19, 0.56), (0.07, 0.10, 0.085, 0.085), (285, 260, 220, 175)),
    ("dark", "picture", "sequential"): ((0.20, 0.95), (0.03, 0.11, 0.11, 0.15), (280, 255, 175, 105)),
    ("dark", "picture", "heat"): ((0.19, 0.96), (0.03, 0.16, 0.18, 0.11), (275, 320, 400, 460)),
    ("print", "agents", "heat"): ((0.80, 0.42), (0.02, 0.15, 0.17), (95, 65, 15)),  # white would not show
    ("light", "agents", "sequential"): ((0.80, 0.35), (0.16, 0.10, 0.15), (125, 205, 295)),
    ("light", "agents", "heat"): ((0.97, 0.54), (0.01, 0.15, 0.21), (100, 70, 25)),
    ("light", "backdrop", "sequential"): ((0.76, 0.97), (0.08, 0.05, 0.012), (190, 235, 270)),
    ("light", "backdrop", "heat"): ((0.98, 0.66), (0.005, 0.07, 0.13), (290, 320, 365)),
    ("light", "backdrop", "green"): ((0.98, 0.76), (0.005, 0.07, 0.13), (130, 135, 140)),
    ("light", "backdrop", "sea"): ((0.68, 0.98), (0.11, 0.08, 0.05, 0.05), (270, 240, 195, 120)),
    ("light", "picture", "sequential"): ((0.99, 0.28), (0.005, 0.11, 0.11, 0.12), (110, 165, 240, 285)),
    ("light", "picture", "heat"): ((0.99, 0.25), (0.005, 0.15, 0.18, 0.10), (460, 420, 360, 300)),
}


def rgba(code: str, alpha: float = 1.0) -> Colour:
    red, green, blue = (int(code[at : at + 2], 16) / 255 for at in (1, 3, 5))
    return red, green, blue, alpha


@cache
def colour_map(theme: str, use: Use, name: str) -> Array:
    """256 colours, (256, 3) uint8. For "categories": grey, then `CATEGORIES` hues in equal bands."""
    share, dark = np.linspace(0, 1, 256), theme == "dark"
    bright = 0.77 if dark else 0.60
    if theme == "print":
        if (
            name == "cyclic"
        ):  # light, orange, dark, blue: no pair of directions differs as red does from green
            across, up = np.cos(2 * np.pi * share), np.sin(2 * np.pi * share)
            return _from_oklch(0.52 + 0.24 * across, 0.14 * np.abs(up), np.where(up > 0, 55, 255))
        if name == "categories":
            inks = np.array([list(bytes.fromhex(code[1:])) for code in _PRINT_CATEGORIES.split()], np.uint8)
            return inks[np.arange(256) * (CATEGORIES + 1) // 256]
        if (theme, use, name) not in _RAMPS:
            return colour_map("light", use, name)
    if name == "cyclic":
        return _from_oklch(np.full(256, bright), np.full(256, 0.135), 360 * share + 70)
    if name == "categories":
        band = np.arange(256) * (CATEGORIES + 1) // 256
        lightness = np.where(band > 0, bright + 0.06 * (-1) ** band, 0.45 if dark else 0.8)
        return _from_oklch(lightness, 0.145 * (band > 0), band * 4 * 360 / CATEGORIES)
    if name == "diverging":
        away, quiet = np.abs(2 * share - 1), use == "backdrop"
        middle, end = (
            ((0.25, 0.5) if quiet else (0.93, 0.62)) if dark else (0.97, 0.75) if quiet else (0.85, 0.5)
        )
        return _from_oklch(
            middle + (end - middle) * away, (0.1 if quiet else 0.17) * away, np.where(share < 0.5, 250, 30)
        )
    lightness, chroma, hue = _RAMPS.get((theme, use, name)) or _RAMPS[theme, use, "sequential"]
    return _from_oklch(
        *(np.interp(share, np.linspace(0, 1, len(stops)), stops) for stops in (lightness, chroma, hue))
    )


@cache
def single_colour(code: str) -> Array:
    return np.tile(np.round(255 * np.array(rgba(code)[:3])).astype(np.uint8), (256, 1))


def _from_oklch(lightness: Array, chroma: Array, hue: Array) -> Array:
    a, b = chroma * np.cos(np.radians(hue)), chroma * np.sin(np.radians(hue))
    cones = (
        lightness[:, None]
        + np.outer(a, [0.396338, -0.105561, -0.089484])
        + np.outer(b, [0.215804, -0.063854, -1.291486])
    ) ** 3
    to_rgb = [
        [4.076742, -3.307712, 0.230970],
        [-1.268438, 2.609757, -0.341319],
        [-0.004196, -0.703419, 1.707615],
    ]
    linear = np.clip(cones @ np.transpose(to_rgb), 0, 1)
    return np.round(
        255 * np.where(linear < 0.0031308, 12.92 * linear, 1.055 * linear ** (1 / 2.4) - 0.055)
    ).astype(np.uint8)
