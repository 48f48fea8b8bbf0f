"""Tables of text cells, and what one cell can spell: a name, a number or a time."""
