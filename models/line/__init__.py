"""Animals that move left or right and only decide when to turn."""

TITLE = "Animals on a line"
PAPER = "Wong 2011"
ORDER = 5
MODELS = {
    "eftimie": "Eftimie's densities",
    "eftimie-lattice": "Eftimie's model on a lattice",
    "eftimie-agents": "Eftimie's rules for individuals",
    "kolpas": "Kolpas' zones, and the hybrid",
}
