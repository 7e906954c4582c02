"""Numbers that describe a group. Simulations and tracks are measured by the same code."""
