"""Detect: from a table and what the user stated to a reading, and the questions that stay open."""
