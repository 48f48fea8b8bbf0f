"""Good matchings: constructions, local search and the last polish."""
