"""Solve a network of PyPSA's as it is, without making a case of it."""
