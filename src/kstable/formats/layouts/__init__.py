"""The ways in which a sheet can hold lists. Each layout has `find`, which picks its columns, and `read`."""
