"""A `shop` fixture for tests of services that write to travelers. A folder's `conftest.py` imports it."""

import pytest

from process.ledger.verification import verify_chain, verify_rows
from process.travelers.verification import verify_travelers


@pytest.fixture
def shop(shop):
    """Whatever a test does through the services, the ledger vouches for it afterwards."""
    yield shop
    verify_chain()
    verify_rows()
    verify_travelers()
