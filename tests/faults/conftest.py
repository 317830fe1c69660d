from tests.cli.conftest import command, town

__all__ = ["command", "town"]
