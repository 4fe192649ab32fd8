import re
import subprocess
import sys
import tomllib

import pytest

from gpu_ddts import DeviceError
from gpu_ddts.backends.gpu import installation
from gpu_ddts.backends.gpu.source import ENTRY_POINTS
from scripts.gpu import machine_code, nvrtc
from ...helpers import DATA

pytestmark = pytest.mark.slow


@pytest.fixture
def cupy():
    return pytest.importorskip("cupy", reason="compiling for GPUs needs CuPy and NVRTC, from the dev extra")


@pytest.mark.parametrize("architecture", nvrtc.ARCHITECTURES)
def test_every_kernel_compiles_without_spills(cupy, architecture):
    if not nvrtc.can_compile(architecture):
        pytest.skip(f"no NVRTC that targets sm_{architecture} is installed")
    report = nvrtc.compile_for(architecture)
    assert set(report) == set(ENTRY_POINTS)
    assert {name: usage for name, usage in report.items() if usage.spilled or usage.static_shared} == {}


def test_byte_lanes_keep_to_their_instructions(cupy):
    short = machine_code.short_row_loop(
        machine_code.instructions(nvrtc.compiled(80)[0], "anneal_lanes_shared")
    )
    assert 40 < short.fixed + short.per_entry / 2 <= 90 and 8 < short.per_entry <= 24


def test_the_deep_annealer_keeps_to_its_instructions(cupy):
    assert (
        40 < machine_code.deep_update(machine_code.instructions(nvrtc.compiled(80)[0], "anneal_deep")) < 100
    )


def test_the_bit_sliced_annealer_keeps_to_its_instructions(cupy):
    lines = machine_code.instructions(nvrtc.compiled(80)[0], "anneal_sliced_shared")
    loops = machine_code.sliced_loops(lines)
    assert list(loops) == [3, 4, 6]
    assert all(40 < loop.fixed <= 160 and 10 < loop.per_entry <= 32 for loop in loops.values())


@pytest.mark.parametrize(("status", "remedy"), [(35, "driver"), (100, "CUDA_VISIBLE_DEVICES")])
def test_a_missing_driver_or_device_is_named(cupy, monkeypatch, status, remedy):
    def failing():
        raise cupy.cuda.runtime.CUDARuntimeError(status)

    monkeypatch.setattr(installation, "has_nvidia_driver", lambda: True)
    monkeypatch.setattr(cupy.cuda.runtime, "getDeviceCount", failing)
    with pytest.raises(DeviceError, match=remedy):
        installation.count_devices()


def test_a_cupy_that_fails_to_load_in_any_way_is_named(monkeypatch):
    def failing(name):
        raise PermissionError("read-only")

    monkeypatch.setattr(installation, "import_module", failing)
    with pytest.raises(DeviceError, match=r"CuPy does not load \(read-only"):
        installation.load_cupy()


def test_the_extras_bring_only_the_runtime_and_nvrtc():
    extras = tomllib.loads((DATA.parents[1] / "pyproject.toml").read_text())["project"][
        "optional-dependencies"
    ]
    for name in ("cuda12", "cuda13"):
        assert re.findall(r"\[(.*?)\]", "".join(extras[name])) == ["cudart,nvrtc"]


def test_a_missing_cupy_is_named(monkeypatch):
    monkeypatch.setattr(installation, "has_nvidia_driver", lambda: True)
    monkeypatch.setitem(sys.modules, "cupy", None)
    with pytest.raises(DeviceError, match=r"CuPy is not installed.*cuda12"):
        installation.count_devices()


def test_a_cpu_run_imports_no_optional_package():
    optional = "{'cupy', 'dimod', 'matplotlib', 'distributed'}"
    run = "gpu_ddts.solve('G11', device='cpu', rounds=1)"
    code = f"import sys, gpu_ddts; {run}; print({optional} & set(sys.modules))"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert (done.stdout, done.stderr) == ("set()\n", "")
