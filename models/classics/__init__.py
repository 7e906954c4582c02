"""The field's standard models."""

TITLE = "Classics"
PAPER = "Vicsek, Couzin, others"
ORDER = 8
MODELS = {
    "vicsek": "Vicsek particles",
    "couzin": "Couzin's three zones",
    "huth-wissel": "Huth and Wissel's fish",
    "morse": "Morse particles",
    "cucker-smale": "Cucker-Smale flock",
    "boids": "Boids",
    "followers": "Followers: a mill and a file",
    "gueron": "Gueron's herd",
    "spacing": "Mogilner's spacing",
}
