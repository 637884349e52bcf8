import pytest

from tests.support import example_config


@pytest.fixture(scope="session")
def config():
    return example_config()
