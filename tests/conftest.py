import os

import pytest
from hypothesis import HealthCheck, settings

from gpu_ddts import DeviceError
from gpu_ddts.backends.devices import CPU, Device, open_gpus
from scripts.gpu.emulator import EmulatedDriver, binary, mock_cuda, what_is_missing
from .helpers import need_mock

settings.register_profile(
    "project",
    deadline=None,
    derandomize=True,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("project")

if not what_is_missing():  # before any test imports CuPy. The product finds no driver unless a test says so
    os.environ.setdefault("CUPY_CACHE_DIR", str(binary.CACHE / "cupy"))
    mock_cuda.install()


def real_gpu():
    try:
        return open_gpus("gpu")
    except DeviceError as error:
        if "failed" in str(error):
            raise
        pytest.skip(f"no GPU: {error}")


@pytest.fixture(params=[*(pytest.param(name, marks=pytest.mark.slow) for name in ("cpu", "emulated")), "gpu"])
def device(request):
    if request.param == "emulated":
        need_mock()
        return Device("emulated", (EmulatedDriver(),))
    return real_gpu() if request.param == "gpu" else CPU


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """In CI, a missing GPU is the only reason to skip."""
    report = yield
    if report.skipped and os.environ.get("CI") and "no GPU" not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr}"
    return report
