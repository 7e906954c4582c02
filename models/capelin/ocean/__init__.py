"""A real sea: the map, the files of its fields and coasts, and the data round Iceland."""
