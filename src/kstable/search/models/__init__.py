"""The exact models, as integer programmes and as flows."""
