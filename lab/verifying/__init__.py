"""Checks that each preset shows the pattern that it claims."""
