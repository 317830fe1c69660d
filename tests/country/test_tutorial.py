"""The tutorial works as printed, on the made-up Belgium."""

import pytest

from tests.country import world
from tests.docs.pages import follow


@pytest.mark.slow
def test_the_tutorial_on_ones_own_region(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    with world.served(tmp_path / "cache"):
        follow("tutorials/own-region.md", capsys)
