"""Predators and prey in open space."""

TITLE = "Predators and prey"
PAPER = "Chen et al. 2012"
ORDER = 2
MODELS = {
    "hunt": "Prey with contagious fear",
    "ring": "Rings round a predator",
}
