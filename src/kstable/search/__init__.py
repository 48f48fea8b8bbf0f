"""Solve: the matching with the fewest improvers, and a proven bound. Start with `solve.py`."""
