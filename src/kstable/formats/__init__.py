"""Files in and out: bytes, then a table, then a layout, then a market."""
