"""Sums over all pairs, in which a tree lets distant groups act as one."""
