import pytest

from tests.report.browser import browser  # noqa: F401
from tests.results.examples import by_hand, solved


@pytest.fixture(scope="session")
def hand():
    return solved(by_hand())


@pytest.fixture(scope="session")
def dutch():
    return solved("netherlands", scenario="mes-80", hours="2528:2531,4690:4693")
