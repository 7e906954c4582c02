"""One density that clumps, swarms or spreads."""

TITLE = "Clumps and fronts"
ORDER = 6.5
MODELS = ("density",)
