"""Open: from bytes to a table. Only the encoding and the separator are guessed."""
