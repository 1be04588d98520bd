from functools import partial

import pytest

from tests.support.market import Market


@pytest.fixture(params=[False, True], ids=["as_written", "mirrored"])
def open_market(request):
    """Opens markets with settings of the test's own. The test runs twice: as written, and with the sides swapped."""
    return partial(Market, mirrored=request.param)


@pytest.fixture
def market(open_market):
    return open_market()
