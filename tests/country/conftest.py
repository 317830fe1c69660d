import os

import pytest
import requests


@pytest.fixture(autouse=True, scope="package")
def _only_our_own_mirror():
    """Fail, before any connection is made, a request that is not for the mirror that the test started."""
    get = requests.get

    def guarded(address, **options):
        assert address.startswith("http://127.0.0.1:") and address.startswith(os.environ["MESGRIM_MIRROR"])
        return get(address, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(requests, "get", guarded)
        yield
