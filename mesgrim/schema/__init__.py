"""Declarations only: the keys of a case, its arrays, and what a solve adds to them."""
