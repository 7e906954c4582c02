"""Capelin schools, as individuals and as Birnir's equations."""

TITLE = "Fish schools"
ORDER = 4
MODELS = ("capelin", "birnir")
