"""Each file poses one rule or wish to the exact model, and keeps it in local search. `table.py` lists them."""
