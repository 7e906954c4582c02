"""Tracked people and animals: reading, replaying and exporting.

A reader in `formats/` turns a file into `Samples`, its rows as they stand. `resolving` makes `Tracks` of those,
in one unit and on one clock, with the user's `Choices`.
"""
