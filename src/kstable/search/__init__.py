"""Solve: guarantees, kernelisation, local search, bounds and the exact model."""
