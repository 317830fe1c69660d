import pytest

from tests.case.cases import write_example


@pytest.fixture
def example(tmp_path):
    """A folder with the example case of the manual, over four hours."""
    return write_example(tmp_path)
