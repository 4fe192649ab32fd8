"""A mock of CUDA's driver and runtime, for the real CuPy and NVRTC to run on.

CuPy calls both through the function tables of cuda.bindings. `install` puts these methods in their place. Any
other entry point fails, and so does every call on a GPU after its first fault, as in CUDA. A `Gpu` does the
work. Each number has an architecture of its own, and a test may put a new GPU in the place of an old one.
"""

import ctypes
import itertools
import re
import sys
import threading
from ctypes import c_char_p, c_float, c_int, c_size_t
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

INVALID_VALUE, OUT_OF_MEMORY, NOT_FOUND, ILLEGAL_ADDRESS, NOT_SUPPORTED = 1, 2, 500, 700, 801
TO_DEVICE, TO_HOST = 1, 2
MAX_DYNAMIC_SHARED = 8  # the attribute of a function
_AN_INT = re.compile(r"(unsigned )?int|enum \w+|cudaError_t|CUresult|\w+_attribute")

_new_capsule = ctypes.PYFUNCTYPE(ctypes.py_object, ctypes.c_void_p, c_char_p, ctypes.c_void_p)(
    ("PyCapsule_New", ctypes.pythonapi)
)
_capsule_name = ctypes.PYFUNCTYPE(c_char_p, ctypes.py_object)(("PyCapsule_GetName", ctypes.pythonapi))


class Refused(Exception):
    def __init__(self, status: int, reason: str) -> None:
        self.status, self.reason = status, reason


def _store(address: int, value: Any, kind: Any = c_size_t) -> None:
    kind.from_address(address).value = value


class MockCuda:
    def __init__(self) -> None:
        self.gpus: dict[int, Any] = {}
        self.opened: set[int] = set()
        self.version = 0
        self._thread = threading.local()
        self._things: dict[int, Any] = {}
        self._handles = itertools.count(4096)
        self._reason = ctypes.create_string_buffer(4096)

    def _open(self, number: int | None = None) -> Any:
        """As in CUDA, a thread that has set no device opens the first."""
        self._thread.number = getattr(self._thread, "number", 0) if number is None else number
        self.opened.add(self._thread.number)
        return self.gpus[self._thread.number]

    @property
    def _gpu(self) -> Any:
        gpu = self._open()
        if gpu.fault:
            raise Refused(ILLEGAL_ADDRESS, gpu.fault)
        return gpu

    def _make(self, address: int, **fields: Any) -> None:
        handle = next(self._handles)
        self._things[handle] = SimpleNamespace(handle=handle, gpu=self._gpu, **fields)
        _store(address, handle)

    def _own(self, handle: int) -> Any:
        if handle not in self._things or self._things[handle].gpu.architecture != self._gpu.architecture:
            raise Refused(INVALID_VALUE, "a handle of another device, or the default stream")
        return self._things[handle]

    def _destroy(self, handle: int) -> None:
        if fault := self._things.pop(handle).gpu.fault:
            raise Refused(ILLEGAL_ADDRESS, fault)

    cudaStreamDestroy = cudaEventDestroy = cuModuleUnload = _destroy

    def cudaGetLastError(self) -> None:
        pass

    def cudaGetErrorName(self, status: int) -> int:
        return ctypes.addressof(self._reason)

    def cudaGetErrorString(self, status: int) -> int:
        return ctypes.addressof(self._reason) + len(self._reason.value)

    def cuGetErrorName(self, status: int, out: int) -> None:
        _store(out, self.cudaGetErrorName(status))

    def cuGetErrorString(self, status: int, out: int) -> None:
        _store(out, self.cudaGetErrorString(status))

    def cudaDriverGetVersion(self, out: int) -> None:
        _store(out, self.version, c_int)

    cudaRuntimeGetVersion = getLocalRuntimeVersion = cudaDriverGetVersion

    def cudaGetDeviceCount(self, out: int) -> None:
        _store(out, len(self.gpus), c_int)

    def cudaGetDevice(self, out: int) -> None:
        _store(out, getattr(self._thread, "number", 0), c_int)

    def cudaSetDevice(self, number: int) -> None:
        self._open(number)

    def cuCtxGetCurrent(self, out: int) -> None:
        _store(out, hasattr(self._thread, "number"))

    def cudaDeviceGetAttribute(self, out: int, attribute: int, number: int) -> None:
        gpu = self.gpus[number]
        major, minor = divmod(gpu.architecture, 10)
        _store(
            out,
            {16: gpu.multiprocessors, 75: major, 76: minor, 97: gpu.shared_limit}.get(attribute, 0),
            c_int,
        )

    def cudaGetDeviceProperties(self, out: int, number: int) -> None:
        """The name comes first in every version."""
        ctypes.memset(out, 0, 1000)
        ctypes.memmove(out, b"mock", 4)

    def cudaMemGetInfo(self, free: int, total: int) -> None:
        _store(free, self._gpu.memory)
        _store(total, self._gpu.memory)

    def cudaMalloc(self, out: int, size: int) -> None:
        _store(out, self._gpu.allocate(size))

    def cudaFree(self, address: int) -> None:
        self._gpu.free(address)

    def cudaMemcpyAsync(self, target: int, origin: int, size: int, kind: Any, stream: int) -> None:
        assert kind in (TO_DEVICE, TO_HOST)
        copy = self._gpu.upload if kind == TO_DEVICE else self._gpu.download
        copy(self._own(stream).handle, target, origin, size)
        self._own(stream)

    def cudaStreamCreateWithFlags(self, out: int, is_non_blocking: int, priority: int = 0) -> None:
        assert is_non_blocking
        self._make(out)

    cudaStreamCreateWithPriority = cudaStreamCreateWithFlags

    def cudaStreamIsCapturing(self, stream: int, out: int) -> None:
        _store(out, 0, c_int)

    def cudaStreamSynchronize(self, stream: int) -> None:
        self._gpu.wait(self._gpu.mark(self._own(stream).handle), sleeps=False)
        self._own(stream)

    def cudaStreamWaitEvent(self, stream: int, event: int, flags: int) -> None:
        self._gpu.queue_behind(self._own(stream).handle, self._own(event).mark)

    def cudaEventCreateWithFlags(self, out: int, flags: int) -> None:
        self._make(out, sleeps=bool(flags & 1), mark=None)

    def cudaEventRecord(self, event: int, stream: int) -> None:
        self._own(event).mark = self._gpu.mark(self._own(stream).handle)

    def cudaEventSynchronize(self, event: int) -> None:
        self._gpu.wait(self._own(event).mark, self._own(event).sleeps)
        self._own(event)

    def cudaEventElapsedTime(self, out: int, start: int, end: int) -> None:
        _store(out, 1000 * (self._own(end).mark.time - self._own(start).mark.time), c_float)

    def cuModuleLoadData(self, out: int, image: int) -> None:
        """What NVRTC has made: an ELF file. Its names come before its table of sections."""
        assert ctypes.string_at(image, 4) == b"\x7fELF"
        self._make(out, image=ctypes.string_at(image, c_size_t.from_address(image + 0x28).value))

    def cuModuleGetFunction(self, out: int, module: int, name: int) -> None:
        if b".text.%s\0" % ctypes.string_at(name) not in self._own(module).image:
            raise Refused(NOT_FOUND, "named symbol not found")
        self._make(out, name=ctypes.string_at(name).decode(), most_shared=48 * 1024)

    def cuFuncSetAttribute(self, function: int, attribute: int, value: Any) -> None:
        assert attribute == MAX_DYNAMIC_SHARED and value <= self._gpu.shared_limit
        self._own(function).most_shared = value

    def cuLaunchKernel(
        self,
        function: int,
        blocks: int,
        y: int,
        z: int,
        threads: int,
        ty: int,
        tz: int,
        shared: int,
        stream: int,
        parameters: int,
        extra: int,
    ) -> None:
        kernel = self._own(function)
        if shared > kernel.most_shared or blocks <= 0 or not 0 < threads <= 1024 or threads % 32:
            raise Refused(INVALID_VALUE, f"{kernel.name} expects another shape, or less shared memory")
        self._gpu.launch(self._own(stream).handle, kernel.name, (blocks, threads, shared), parameters)

    def _refuse(self, name: str, *arguments: Any) -> None:
        raise Refused(NOT_SUPPORTED, f"the mock has no {name}")

    def _answer(self, method: Any, *arguments: Any) -> int:
        try:
            return method(*arguments) or 0
        except Exception as error:
            refusal = error if type(error) is self._refused else self._refused(1, f"{method}: {error!r}")
            self._reason.value = refusal.reason.encode()[:4000]
            return refusal.status

    _refused = Refused  # destructors call after this module's names have gone

    def _callback(self, name: str, signature: Any) -> Any:
        """Each parameter of an entry point above is an int, or else as wide as a pointer."""
        if not hasattr(self, name):
            return ctypes.CFUNCTYPE(c_int)(partial(self._answer, self._refuse, name))
        parameters = signature.partition("(")[2].rstrip(")").split(", ")
        kinds = [c_int if _AN_INT.fullmatch(own) else c_size_t for own in parameters if own != "void"]
        return ctypes.CFUNCTYPE(c_size_t, *kinds)(partial(self._answer, getattr(self, name)))


@cache
def install() -> MockCuda:
    """Before CuPy is imported, and for good."""
    import cuda.bindings
    from cuda.bindings import cydriver, cyruntime

    assert "cupy" not in sys.modules, "CuPy has read the tables already"
    mock, lasting = MockCuda(), []
    major, minor = map(int, cuda.bindings.__version__.split(".")[:2])
    mock.version = 1000 * major + 10 * minor
    for table in (cydriver.__pyx_capi__, cyruntime.__pyx_capi__):
        for name, capsule in table.items():
            signature = _capsule_name(capsule)
            callback = mock._callback(name, signature.decode())
            table[name] = _new_capsule(ctypes.cast(callback, ctypes.c_void_p), signature, None)
            lasting += [signature, callback]
    ctypes.pythonapi.Py_IncRef(ctypes.py_object(lasting))
    return mock
