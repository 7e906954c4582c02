"""The field's standard models."""

TITLE = "Classics"
ORDER = 7
MODELS = (
    "vicsek",
    "couzin",
    "huth-wissel",
    "morse",
    "cucker-smale",
    "boids",
    "followers",
    "gueron",
    "spacing",
)
