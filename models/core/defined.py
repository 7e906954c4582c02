"""The model classes that a notebook or script has defined, by name, until they are checked and registered."""

waiting: dict[str, type] = {}
