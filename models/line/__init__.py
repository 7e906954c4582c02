"""Animals that move left or right and only decide when to turn."""

TITLE = "Animals on a line"
PAPER = "Wong 2011"
ORDER = 5
MODELS = ("eftimie", "eftimie-lattice", "eftimie-agents", "kolpas")
