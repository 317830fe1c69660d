from pathlib import Path

import pytest

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared_data():
    """Third-party files that may not be committed; they lie beside the checkout, or the test is skipped."""
    if not (SHARED / "data").is_dir():
        pytest.skip("the third-party validation data (../shared/data) is absent")
    return SHARED / "data"


@pytest.fixture(scope="session", autouse=True)
def own_unit_cache(tmp_path_factory):
    """pyam's units are cached with the paths of one environment, and fail to load once that is deleted."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IAM_UNITS_CACHE", str(tmp_path_factory.mktemp("iam-units")))
        yield
