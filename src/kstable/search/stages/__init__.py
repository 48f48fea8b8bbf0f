"""The stages of `solve`. Each takes what is settled, and settles one thing more."""
