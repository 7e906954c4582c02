"""One reader for each format of floor plan."""
