import os
import zlib

import pytest
from situations import Maker

KINDS = {
    "units": {"calibrates": True},
    "cases": {"case": 12},
    "shipments alone": {"has_sales": False},
    "noisy": {"noise": 0.1},
}


@pytest.fixture(params=range(int(os.environ.get("SITUATION_DRAWS", "1"))))
def seed(request):
    """The test's own. Set SITUATION_DRAWS to try each test on more of them."""
    return zlib.crc32(request.node.name.encode())


@pytest.fixture(params=KINDS.values(), ids=KINDS)
def maker(request, seed):
    return Maker(seed, past=78, **{"calibrates": False} | request.param).background()


@pytest.fixture
def plain(seed):
    return Maker(seed, past=78, calibrates=False).background()
