import pytest

from tests.monitoring.pages import SLOW
from tests.support import example_config


@pytest.fixture(scope="package")
def config():
    return example_config(SLOW)
