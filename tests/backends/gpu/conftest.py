import pytest

from gpu_ddts.backends import devices
from scripts.gpu.emulator import mock_cuda, plug_in, take_over
from ...helpers import need_mock


@pytest.fixture
def machine(monkeypatch):
    """One on which the product finds two GPUs of the mock, and has opened neither."""
    need_mock()
    take_over(monkeypatch.setattr)
    mock = mock_cuda.install()
    for number in list(mock.gpus):
        del mock.gpus[number]
    plug_in(0), plug_in(1)
    mock.opened.clear()
    devices._driver.cache_clear()
    yield mock
    devices._driver.cache_clear()
