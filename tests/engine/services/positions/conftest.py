import pytest

from tests.support.accounts import Clearing


@pytest.fixture
def market():
    return Clearing()
