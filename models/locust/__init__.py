"""Locust hopper bands."""

TITLE = "Locusts"
PAPER = "Zhang 2017"
ORDER = 3
MODELS = ("locust", "locust-field", "czirok")
