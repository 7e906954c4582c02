"""Gives a model the walls, doors, box and units of a recording."""
