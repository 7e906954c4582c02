"""What a set of runs says about the free parameters."""
