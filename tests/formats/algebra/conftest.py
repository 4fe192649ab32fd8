import pytest

from gpu_ddts import load


@pytest.fixture(scope="session")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")

    def write_and_load(content, name="model", **options):
        (folder / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return load(folder / name, **options)

    return write_and_load
