"""Join the files of one run into a market, and doubt the result."""
