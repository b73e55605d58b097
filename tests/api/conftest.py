import pytest
from django.db import transaction

from bondtrack.startup import install_shipped
from process.feed import transport
from tests.api.world import build


@pytest.fixture(scope="module")
def _world(django_db_setup, django_db_blocker):
    with django_db_blocker.unblock(), pytest.MonkeyPatch.context() as patch, transaction.atomic():
        # The one way out of the server. With it closed, any webhook target may be sent and no name is resolved.
        patch.setattr(transport, "post", lambda *_: transport.TryResult(204, "204 No Content"))
        install_shipped()
        yield build()
        transaction.set_rollback(True)


@pytest.fixture
def world(_world, db):
    """Built once for a file. Each test's changes to it are rolled back."""
    return _world
