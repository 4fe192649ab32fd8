import pytest

from gpu_ddts import load


@pytest.fixture
def read(tmp_path):
    """Return a function that writes a file, and loads it."""

    def write_and_load(content, name="problem.txt", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return load(tmp_path / name, **options)

    return write_and_load
