"""Rules, which are facts about a market, and wishes, which are asked of one search.

Each file builds, checks and words one kind. `table.py` lists them.
"""
