"""One density that clumps, swarms or spreads."""

TITLE = "Clumps and fronts"
PAPER = "Reviewed by Wong 2011"
ORDER = 7
MODELS = {
    "density": "Clumps, swarms and fronts",
}
