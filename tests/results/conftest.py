import shutil

import pytest

import mesgrim
from tests.random_cases import random_content
from tests.results.examples import by_hand, plan, solved


@pytest.fixture(autouse=True)
def page(monkeypatch):
    """Save results with an empty page, which is far quicker."""
    monkeypatch.setattr(mesgrim.Result, "_page", lambda _: "")


@pytest.fixture(scope="session")
def hand():
    return solved(by_hand())


@pytest.fixture(scope="session")
def hand_original(hand, tmp_path_factory):
    return hand.save(tmp_path_factory.mktemp("hand") / "result")


@pytest.fixture
def hand_folder(hand_original, tmp_path):
    return shutil.copytree(hand_original, tmp_path / "result")


@pytest.fixture(scope="session")
def planned():
    return solved(plan())


@pytest.fixture(scope="session")
def rich():
    """An LP with periods, draws and every kind of limit."""
    return solved(random_content(1, steps=3, nodes=2, periods=3, draws=2, limits=True))
