"""Vector layers and their coordinate systems."""
