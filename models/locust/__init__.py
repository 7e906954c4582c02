"""Locust hopper bands."""

TITLE = "Locusts"
PAPER = "Zhang 2017"
ORDER = 3
MODELS = {
    "locust": "Locust hopper bands",
    "locust-field": "Locusts as a continuum",
    "czirok": "Marching on a loop",
}
