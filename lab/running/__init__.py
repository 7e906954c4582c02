"""Stepping a scenario, with rewinding, undo and a record of its metrics."""
