"""The usual ways to make a matching.

A mechanism takes a `CsrMarket` whose voters and ties are already in lottery order, and returns a `partner` array.
To add one, write that function and give it a line in `table.MECHANISMS`.
"""
