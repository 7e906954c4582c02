"""Capelin: their migration round Iceland, and their schools as individuals and as Birnir's equations."""

TITLE = "Fish schools"
ORDER = 4
MODELS = ("migration", "capelin", "birnir")
