"""The parts of the main window: the canvas, and what stands round it."""
