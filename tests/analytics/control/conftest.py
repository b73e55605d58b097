import pytest

from tests.charted import GaugingBench


@pytest.fixture
def bench(operator, engineer):
    return GaugingBench(operator, engineer)
