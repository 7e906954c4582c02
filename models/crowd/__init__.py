"""People leaving a room."""

TITLE = "Crowds"
PAPER = "Chen et al. 2012"
ORDER = 1
MODELS = {
    "crowd": "Crowd in a room",
}
