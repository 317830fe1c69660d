"""A case as written: its file, its overrides, and the check of its keys."""
