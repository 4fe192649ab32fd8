"""The product's own driver, on the real CuPy and NVRTC, over a mock of CUDA whose kernels are emulated."""

from collections.abc import Sequence
from functools import cache
from importlib.metadata import distributions
from typing import Any

import numpy as np

from gpu_ddts.backends.gpu import cupy_driver, installation
from gpu_ddts.backends.gpu.cupy_driver import Buffer, CupyDriver
from gpu_ddts.backends.gpu.source import ENTRY_POINTS, source
from . import mock_cuda
from .binary import SANITIZERS, build, has_compiler
from .gpu import Gpu

__all__ = [
    "SANITIZERS",
    "EmulatedDriver",
    "MockedDriver",
    "mock_cuda",
    "plug_in",
    "take_over",
    "what_is_missing",
]

ARCHITECTURES = (80, 75, 70, 35)  # by number. CuPy remembers that of each


@cache
def what_is_missing() -> str | None:
    if installation.has_nvidia_driver():
        return "the mock of CUDA cannot run beside NVIDIA's driver"
    if not has_compiler():
        return "the GPU emulator needs g++"
    installed = [own.version for own in distributions(name="cupy-cuda12x")]
    if not installed or tuple(map(int, installed[0].split(".")[:2])) < (14, 3):
        return "the mock of CUDA needs CuPy 14.3 and NVRTC, from the dev extra"
    return None


def plug_in(
    number: int = 0,
    *,
    text: str | None = None,
    kernels: Sequence[str] = ENTRY_POINTS,
    flags: Sequence[str] = (),
    kind: Any = Gpu,
    **sizes: int,
) -> Any:
    """A new GPU, in the place of any that had this number."""
    mock, architecture = mock_cuda.install(), ARCHITECTURES[number]
    built = build(text or source(), tuple(kernels), 10 * max(architecture, 75), tuple(flags))
    for other, own in enumerate(ARCHITECTURES[: max(number + 1, 2)]):
        if other not in mock.gpus:
            mock.gpus[other] = Gpu(own, *built)
    mock.gpus[number] = kind(architecture, *built, **sizes)
    return mock.gpus[number]


def _type_of(value: Any, expected: str) -> str:
    if isinstance(value, Buffer):
        assert all(value.shape), "an empty buffer has no address"
        return f"{expected.partition(':')[0]}:{value.dtype.kind}{value.dtype.itemsize}"
    return f"{value.dtype.kind}{value.dtype.itemsize}" if isinstance(value, np.generic) else repr(value)


class MockedDriver(CupyDriver):
    """With the two things that CuPy does not pass on: the types of arguments, and the sizes of buffers."""

    def __init__(self, number: int, *options: Any) -> None:
        self.gpu = mock_cuda.install().gpus[number]
        super().__init__(number, *options)
        self.multiprocessors = self.gpu.multiprocessors  # CuPy remembers those of the first with this number

    def _empty(self, shape: Any, dtype: Any) -> Any:
        buffer = super()._empty(shape, dtype)
        size = int(np.prod(shape)) * dtype.itemsize
        self.gpu.note_buffer(self._local.stream.own.ptr, buffer.memory.ptr, size)
        return buffer

    def _checked(self, kernel: str, arguments: Any) -> Any:
        expected = self.gpu.signatures[kernel]
        assert len(arguments) == len(expected), f"{kernel} expects {len(expected)} arguments"
        for value, kind in zip(arguments, expected):
            assert _type_of(value, kind) == kind, f"{kernel} expects {kind}, not {_type_of(value, kind)}"
        return arguments

    def launch_each(self, kernel: str, blocks: int, threads: int, calls: Any, shared: int = 0) -> Any:
        return super().launch_each(
            kernel, blocks, threads, (self._checked(kernel, own) for own in calls), shared
        )


class EmulatedDriver(MockedDriver):
    """On a new GPU. NVRTC compiles the product's source even if the emulator has another text."""

    def __init__(self, number: int = 0, **gpu: Any) -> None:
        plug_in(number, **gpu)
        super().__init__(number)

    def _source(self, name: str) -> str:
        return super()._source(name) if name in ENTRY_POINTS else f'extern "C" __global__ void {name}() {{}}'


def take_over(set_attribute: Any = setattr) -> None:
    """Let the product find the mock's GPUs by itself."""
    set_attribute(installation, "has_nvidia_driver", lambda: True)
    set_attribute(cupy_driver, "CupyDriver", MockedDriver)
