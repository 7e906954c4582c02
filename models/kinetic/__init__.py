"""A density over position and heading, and its particles."""

TITLE = "Kinetic swarms"
PAPER = "Fetecau 2011"
ORDER = 6
MODELS = {
    "kinetic": "Fetecau's kinetic swarm",
    "kinetic-agents": "Velocity-jump particles",
}
