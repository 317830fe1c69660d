"""The figures of an exploration."""
