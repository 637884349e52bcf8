import pytest


@pytest.fixture
def saved(tmp_path):
    """Saves text or bytes as they are, and gives the file."""

    def save(content, name="file.csv"):
        file = tmp_path / name
        file.write_bytes(content if isinstance(content, bytes) else content.encode())
        return file

    return save
