"""Capelin: their migration round Iceland, and their schools as individuals and as Birnir's equations."""

TITLE = "Fish schools"
PAPER = "Barbaro et al. 2008"
ORDER = 4
MODELS = {
    "migration": "The capelin's spawning migration",
    "capelin": "Capelin schools",
    "birnir": "Birnir's equations",
}
