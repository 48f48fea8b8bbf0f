"""Smaller markets with the same optimum, or with one that bounds it from below."""
