"""The compiled loops of the staircase method. They hold no interpreter lock, so plain threads run them at once."""
