from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared_data():
    """Third-party files that may not be committed; they lie beside the checkout, or the test is skipped."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the third-party validation data (../shared/data) is absent")
    return SHARED / "data"
