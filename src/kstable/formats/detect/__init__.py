"""Detect: readings of a table compete. Each is proposed, applied to a sample and scored, and the margins decide."""
