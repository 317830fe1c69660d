"""Turn what stands at a key, be it a number, a list or a table, into checked arrays."""
