"""Markets and matchings: names outside, flat integer arrays inside."""
