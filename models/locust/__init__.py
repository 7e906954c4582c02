"""Locust hopper bands."""

TITLE = "Locusts"
ORDER = 3
MODELS = ("locust", "locust-field", "czirok")
