import shutil

import pytest

from tests.results.examples import by_hand, solved


@pytest.fixture(scope="session")
def hand():
    return solved(by_hand())


@pytest.fixture(scope="session")
def hand_original(hand, tmp_path_factory):
    return hand.save(tmp_path_factory.mktemp("hand") / "result")


@pytest.fixture
def hand_folder(hand_original, tmp_path):
    return shutil.copytree(hand_original, tmp_path / "result")
