"""Error sources, their propagation, and the rounding of results."""
