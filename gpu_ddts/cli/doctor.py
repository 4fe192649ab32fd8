"""`gpu-ddts doctor`."""

import json
import platform
from typing import Any

from .._errors import DeviceError
from . import display
from . import options as shared
from .inspect import JSON_FORMAT_VERSION

_REQUIRED = ("gpu-ddts", "numpy", "numba", "scipy")
_OPTIONAL = ("cupy-cuda12x", "cupy-cuda13x", "dimod", "matplotlib", "distributed")


def _installed(package: str) -> str | None:
    from importlib import metadata

    try:
        return metadata.version(package)
    except metadata.PackageNotFoundError:
        return None


def _environment() -> dict[str, Any]:
    from llvmlite import binding

    from ..core.options import usable_cores

    features = binding.get_host_cpu_features()
    known = (name for name in ("avx512bw", "avx2", "neon", "sse2") if features.get(name))
    vectors = next(known, "no known SIMD")
    return {
        "python": f"{platform.python_version()} on {platform.system()} {platform.machine()}",
        "packages": {package: _installed(package) for package in _REQUIRED + _OPTIONAL},
        "cpu": f"{binding.get_host_cpu_name()}, {usable_cores()} cores, {vectors}",
    }


def _examined(number: int) -> dict[str, Any]:
    from ..backends.gpu import check, cupy_driver
    from . import rates

    driver = cupy_driver.CupyDriver(number)
    check.cross_check(driver, thorough=True)
    kernels = []
    for own in rates.workloads():
        measured = {"gpu_per_second": rates.rate(own, driver), "cpu_per_second": rates.rate(own, None)}
        kernels.append({"kernel": own.kernel, "unit": own.unit, **measured})
    facts = {"number": number, "name": driver.name, "multiprocessors": driver.multiprocessors}
    return {**facts, "cross_check": "passed", "kernels": kernels, "busy_share": rates.busy_share(driver)}


def _show(gpu: dict[str, Any]) -> None:
    name = f"{gpu['name']}, {gpu['multiprocessors']} multiprocessors"
    busy = f"{gpu['busy_share']:.0%} of a run"
    display.show_facts([(f"gpu {gpu['number']}", name), ("cross-check", gpu["cross_check"]), ("busy", busy)])
    rows = []
    for own in gpu["kernels"]:
        there, here = own["gpu_per_second"], own["cpu_per_second"]
        figures = display.count(there), display.count(here), f"{there / here:.3g}"
        rows.append((own["kernel"], f"{own['unit']}/s", *figures))
    display.show_table(("kernel", "unit", "GPU", "CPU", "ratio"), rows)


def doctor(as_json: shared.Json = False) -> None:
    """Report the environment. Cross-check each GPU, and time its kernels beside the CPU's."""
    from ..backends.gpu import cupy_driver

    display.show_log(quiet=as_json)
    about, count, reason = _environment(), 0, None
    try:
        count = cupy_driver.count_devices()
    except DeviceError as error:
        reason = str(error)
    if as_json:
        gpus = list(map(_examined, range(count)))
        report = {"format_version": JSON_FORMAT_VERSION, **about, "gpus": gpus, "no_gpu_because": reason}
        print(json.dumps(report))
        return
    packages = [(name, version or "not installed") for name, version in about["packages"].items()]
    absence = [("gpu", f"none, because {reason}")] if reason else []
    display.show_facts([("python", about["python"]), *packages, ("cpu", about["cpu"]), *absence])
    for number in range(count):
        _show(_examined(number))
