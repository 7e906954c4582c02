"""Units of length in users' files."""

import math

from ...models.core.errors import InputError

METRES = {
    "m": 1.0,
    "dm": 0.1,
    "cm": 0.01,
    "mm": 0.001,
    "km": 1000.0,
    "in": 0.0254,
    "ft": 0.3048,
    "yd": 0.9144,
    "um": 1e-6,
    "nm": 1e-9,
    "us-ft": 1200 / 3937,  # the survey foot
}
PIXELS, DEGREES = "px", "deg"
_WORDS = {
    "metre": "m",
    "meter": "m",
    "inch": "in",
    "inche": "in",
    "foot": "ft",
    "feet": "ft",
    "pixel": PIXELS,
    "pix": PIXELS,
    "degree": DEGREES,
    "°": DEGREES,
    "micron": "um",
    "µm": "um",
    "μm": "um",
    "yard": "yd",
}
_WORDS |= {
    f"{long}{word}": f"{short}m"
    for long, short in (("centi", "c"), ("milli", "m"), ("micro", "u"), ("kilo", "k"))
    for word in ("metre", "meter")
}


def unit_named(text: str) -> str:
    """The short name of a unit, or nothing if the text names none."""
    word = text.strip().lower()
    return word if word in (*METRES, PIXELS, DEGREES) else _WORDS.get(word.removesuffix("s"), "")


def metres_per(text: str) -> float:
    """A unit's length in metres. The text is its name, or that length itself."""
    if (name := unit_named(text)) in METRES:
        return METRES[name]
    try:
        if 1e-9 <= (length := float(text)) <= 1e6 and math.isfinite(length):
            return length
    except ValueError:
        pass
    raise InputError(
        f"the unit must be one of {', '.join(METRES)}, or its length in metres such as 0.05, not '{text}'"
    )
