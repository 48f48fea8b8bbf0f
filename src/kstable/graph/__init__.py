"""Matching and flow kernels on plain arrays. Nothing here knows of preferences."""
