"""Apply: from a table and its reading to lists, seats or pairs. Nothing here guesses."""
