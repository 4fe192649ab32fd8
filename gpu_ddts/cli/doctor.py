"""`gpu-ddts doctor`."""

import json
import platform
from typing import Annotated, Any

import typer

from .._errors import DeviceError, InputError
from . import display
from . import options as shared
from .inspect import JSON_FORMAT_VERSION

_REQUIRED = ("gpu-ddts", "numpy", "numba", "scipy")
_OPTIONAL = ("cupy-cuda12x", "cupy-cuda13x", "dimod", "matplotlib", "distributed")

Report = Annotated[
    bool, typer.Option("--report", help="Also time the main job, in a block for a bug report.")
]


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


def _examined(number: int, times_main_job: bool) -> dict[str, Any]:
    """As far as it works. `error` says what ended that."""
    from ..backends.devices import open_gpus
    from ..backends.gpu.check import cross_check
    from . import rates

    gpu: dict[str, Any] = {"number": number, "name": None, "multiprocessors": None, "cross_check": "not run"}
    gpu |= {"kernels": [], "busy_share": None, "error": None}
    try:
        (driver,) = open_gpus(f"gpu:{number}").drivers
        gpu |= {"name": driver.name, "multiprocessors": driver.multiprocessors, "cross_check": "failed"}
        cross_check(driver)
        gpu["cross_check"] = "passed"
        for own in rates.workloads():
            measured = {
                "gpu_per_second": rates.gpu_rate(own, driver),
                "cpu_per_second": rates.cpu_rate(own.kernel),
            }
            gpu["kernels"].append({"kernel": own.kernel, "unit": own.unit, **measured})
        gpu["busy_share"] = rates.busy_share(driver)
        if times_main_job:
            gpu["main_job"] = there = rates.main_job(driver)
            if (there.solution != rates.main_job(None).solution).any():
                raise DeviceError(f"{driver.name} ends the main job with another solution than the CPU")
    except DeviceError as error:
        gpu["error"] = str(error)
    return gpu


def _show_gpu(gpu: dict[str, Any]) -> None:
    facts = {
        f"gpu {gpu['number']}": gpu["name"] and f"{gpu['name']}, {gpu['multiprocessors']} multiprocessors",
        "cross-check": gpu["cross_check"],
        "busy": gpu["busy_share"] and f"{gpu['busy_share']:.0%} of a run",
        "error": gpu["error"],
    }
    print()
    display.show_facts((name, value) for name, value in facts.items() if value)
    rows = []
    for own in gpu["kernels"]:
        there, here = own["gpu_per_second"], own["cpu_per_second"]
        figures = display.count(there), display.count(here), f"{there / here:.3g}"
        rows.append((own["kernel"], f"{own['unit']}/s", *figures))
    if rows:
        display.show_table(("kernel", "unit", "GPU", "CPU", "ratio"), rows)


def _show_environment(about: dict[str, Any]) -> None:
    packages = [(name, version or "not installed") for name, version in about["packages"].items()]
    cuda = [("cuda", ", ".join(map(" ".join, about["cuda"].items())))] if about["cuda"] else []
    absence = [("gpu", f"none, because {about['no_gpu_because']}")] if about["no_gpu_because"] else []
    display.show_facts([("python", about["python"]), *packages, ("cpu", about["cpu"]), *cuda, *absence])


def _show_report(about: dict[str, Any], gpus: list[dict[str, Any]]) -> None:
    """All at once, so that no message comes between its lines."""
    from . import rates

    workloads = [] if any(gpu["kernels"] for gpu in gpus) else rates.workloads()
    cpu_alone = [
        (own.kernel, f"{own.unit}/s", display.count(rates.cpu_rate(own.kernel))) for own in workloads
    ]
    runs = {f"gpu {gpu['number']}": gpu["main_job"] for gpu in gpus if "main_job" in gpu}
    runs["cpu"] = rates.main_job(None)
    display.show_log(quiet=True)
    print("```text")
    _show_environment(about)
    for gpu in gpus:
        _show_gpu(gpu)
    if cpu_alone:
        print()
        display.show_table(("kernel", "unit", "CPU"), cpu_alone)
    print()
    rows = [(device, own.objective, f"{own.elapsed:.2f}") for device, own in runs.items()]
    display.show_table((rates.MAIN_COMMAND, "cut", "seconds"), rows)
    print("```")


def doctor(as_json: shared.Json = False, report: Report = False) -> None:
    """Report the environment. Cross-check each GPU, and time its kernels beside the CPU's."""
    from ..backends.gpu import installation

    if as_json and report:
        raise InputError("--report prints text: leave out --json, or --report")
    display.show_log(quiet=as_json)
    about, count = {**_environment(), "cuda": None, "no_gpu_because": None}, 0
    try:
        count = installation.count_devices()
        about["cuda"] = installation.cuda_versions()
    except DeviceError as error:
        about["no_gpu_because"] = str(error)
    if not (as_json or report):
        _show_environment(about)
    if count or report:
        from . import rates

        rates.compile_cpu_kernels()
    gpus = [_examined(number, report) for number in range(count)]
    if as_json:
        print(json.dumps({"format_version": JSON_FORMAT_VERSION, **about, "gpus": gpus}))
    elif report:
        _show_report(about, gpus)
    else:
        for gpu in gpus:
            _show_gpu(gpu)
    if errors := [gpu["error"] for gpu in gpus if gpu["error"]]:
        raise DeviceError(errors[0])
