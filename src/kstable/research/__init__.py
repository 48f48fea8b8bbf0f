"""Generators, reductions, the complexity table and simulation."""
