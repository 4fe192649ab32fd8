import os

import pytest
from hypothesis import HealthCheck, settings

from gpu_ddts import DeviceError
from gpu_ddts.backends.devices import Device, choose_device
from .emulator import EmulatedDriver
from .helpers import need_compiler

settings.register_profile(
    "project", deadline=None, derandomize=True, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("project")


def real_gpu():
    try:
        return choose_device("gpu")
    except DeviceError as error:
        if "cross-check" in str(error) or "failed" in str(error):
            raise
        pytest.skip(f"no GPU: {error}")


@pytest.fixture(params=["cpu", "emulated", "gpu"])
def device(request):
    if request.param == "emulated":
        need_compiler()
        return Device("emulated", (EmulatedDriver(),))
    return real_gpu() if request.param == "gpu" else Device("cpu")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    """In CI, a missing GPU is the only reason to skip."""
    report = yield
    if report.skipped and os.environ.get("CI") and "no GPU" not in str(report.longrepr):
        report.outcome, report.longrepr = "failed", f"skipped in CI: {report.longrepr}"
    return report
