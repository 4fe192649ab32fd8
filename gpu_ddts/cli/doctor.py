"""`gpu-ddts doctor`."""

import platform

from .._errors import DeviceError
from . import display

_PACKAGES = (
    "gpu-ddts",
    "numpy",
    "numba",
    "scipy",
    "cupy-cuda12x",
    "cupy-cuda13x",
    "dimod",
    "matplotlib",
    "distributed",
)


def _installed(package: str) -> str:
    from importlib import metadata

    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return "not installed"


def doctor() -> None:
    """Report the environment. On a GPU, run the full cross-check and compare its speed with the CPU's."""
    from llvmlite import binding

    from ..backends.devices import Device
    from ..backends.gpu import check, cupy_driver
    from ..core.options import usable_cores
    from .rates import moves_per_second

    display.show_log(quiet=False)
    features = binding.get_host_cpu_features()
    vectors = next(
        (name for name in ("avx512bw", "avx2", "neon", "sse2") if features.get(name)), "no known SIMD"
    )
    facts = [("python", f"{platform.python_version()} on {platform.system()} {platform.machine()}")]
    facts += [(package, _installed(package)) for package in _PACKAGES]
    facts += [("cpu", f"{binding.get_host_cpu_name()}, {usable_cores()} cores, {vectors}")]
    try:
        gpus = cupy_driver.count_devices()
    except DeviceError as error:
        display.show_facts([*facts, ("gpu", f"none, because {error}")])
        return
    display.show_facts(facts)
    on_cpu = moves_per_second(Device("cpu"))
    rows = []
    for number in range(gpus):
        driver = cupy_driver.CupyDriver(number)
        check.cross_check(driver, thorough=True)
        on_gpu = moves_per_second(Device("gpu", (driver,)))
        rows.append((f"{number}: {driver.name}", "passed", display.count(on_gpu), display.count(on_cpu)))
    display.show_table(("GPU", "cross-check", "GPU moves/s", "CPU moves/s"), rows)
