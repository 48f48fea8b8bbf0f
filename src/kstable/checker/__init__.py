"""Verify a proof, using none of the code that made it. Start with `verify.py`."""
