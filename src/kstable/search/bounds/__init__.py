"""Lower bounds, and their certificates."""
