"""The command ``mesgrim``. Commands import what they need when they run, so that ``--help`` is quick."""

from mesgrim.cli.entry import main

__all__ = ["main"]
