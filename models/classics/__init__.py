"""The field's standard models."""

TITLE = "Classics"
PAPER = "Vicsek, Couzin, others"
ORDER = 8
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
