"""Whole pictures of a run: on a line, on a plane or in space, alone or side by side."""
