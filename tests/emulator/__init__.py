"""A GPU driver that runs the product's own .cu source on the CPU. See cuda.h for the semantics."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import numpy as np

from gpu_ddts import DeviceError
from gpu_ddts.backends.gpu.source import KERNELS, source

HERE = Path(__file__).parent
CACHE = HERE.parents[1] / "build" / "emulator"
SANITIZERS = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-g1", "-O1")
SHARED_LIMITS = {750: 64 * 1024, 800: 163 * 1024}
LAUNCH_TIMEOUT = 60


def has_compiler():
    return shutil.which("g++") is not None


@cache
def build(text, kernels, architecture, flags):
    calls = "".join(f'  emulator::serve(count, words, "{name}", {name});\n' for name in kernels)
    program = (
        f'#include "cuda.h"\n#include "launcher.h"\n{text}\nint main(int count, char** words) {{\n{calls}}}\n'
    )
    options = [
        "-std=c++17",
        "-O2",
        "-fno-strict-aliasing",
        "-ffp-contract=off",
        f"-D__CUDA_ARCH__={architecture}",
        *flags,
    ]
    headers = "".join(header.read_text() for header in sorted(HERE.glob("*.h")))
    binary = CACHE / hashlib.sha256(f"{program}{headers}{options}".encode()).hexdigest()[:20]
    if not binary.exists():
        CACHE.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=CACHE) as folder:
            command = ["g++", *options, f"-I{HERE}", "-x", "c++", "-", "-o", f"{folder}/program"]
            subprocess.run(command, input=program.encode(), check=True)
            os.replace(f"{folder}/program", binary)
    listing = subprocess.run([binary], capture_output=True, check=True, text=True).stdout
    return binary, {name: types for name, *types in map(str.split, listing.splitlines())}


class Buffer:
    """Opaque, so that host code cannot read device memory without a download."""

    def __init__(self, owner, content):
        self._owner, self._content = owner, content


class EmulatedDriver:
    def __init__(self, architecture=800, *, text=None, kernels=KERNELS, flags=(), memory=1 << 30):
        self.name, self.shared_limit = f"emulated sm_{architecture // 10}", SHARED_LIMITS[architecture]
        self._binary, self.signatures = build(text or source(), tuple(kernels), architecture, tuple(flags))
        self._memory, self._garbage = memory, np.random.default_rng(0)
        self.launched = []

    def free_memory(self):
        return self._memory

    def allocate(self, shape, dtype):
        garbage = bytearray(self._garbage.bytes(int(np.prod(shape)) * np.dtype(dtype).itemsize))
        return Buffer(self, np.frombuffer(garbage, dtype).reshape(shape))

    def upload(self, array):
        return Buffer(self, np.array(array, order="C"))

    def download(self, buffer, rows=None):
        assert buffer._owner is self, "a buffer of another device"
        return buffer._content.copy() if rows is None else buffer._content.take(rows, axis=0)

    def _checked(self, kernel, value, expected):
        if isinstance(value, Buffer):
            assert value._owner is self, f"{kernel} was given a buffer of another device"
            assert value._content.flags.c_contiguous and value._content.size
            array, found = value._content, expected.partition(":")[0] + ":"
        else:
            assert isinstance(value, np.generic), f"{kernel} was given {value!r}, not a numpy scalar"
            array, found = value, ""
        found += f"{array.dtype.kind}{array.dtype.itemsize}"
        assert found == expected, f"{kernel} expects {expected} but was given {found}"
        return array

    def launch(self, kernel, blocks, threads, arguments, shared=0):
        signature = self.signatures[kernel]
        assert len(arguments) == len(signature), f"{kernel} expects {len(signature)} arguments"
        assert blocks > 0 and 0 < threads <= 1024 and threads % 32 == 0
        assert shared <= (self.shared_limit if kernel.endswith("_shared") else 48 * 1024)
        arrays = [self._checked(kernel, value, expected) for value, expected in zip(arguments, signature)]
        self.launched.append(kernel)
        command = [self._binary, kernel, *map(str, (blocks, threads, shared, len(self.launched)))]
        payload = b"".join(array.nbytes.to_bytes(8, "little") + array.tobytes() for array in arrays)
        environment = {**os.environ, "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=0"}
        try:
            done = subprocess.run(
                command, input=payload, capture_output=True, timeout=LAUNCH_TIMEOUT, env=environment
            )
        except subprocess.TimeoutExpired:
            raise DeviceError(f"{kernel} hangs") from None
        if done.returncode:
            raise DeviceError(f"{kernel} failed with status {done.returncode}: {done.stderr.decode()[:2000]}")
        at = 0
        for array, expected in zip(arrays, signature):
            if expected.startswith("out:"):
                array[...] = np.frombuffer(done.stdout, array.dtype, array.size, at).reshape(array.shape)
                at += array.nbytes
