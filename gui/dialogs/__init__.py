"""Small windows that ask for something or explain it."""
