"""Builds the product's own .cu source for the CPU, and runs its kernels. See cuda.h for the semantics."""

import hashlib
import os
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

HERE = Path(__file__).parent
CACHE = HERE.parents[2] / "build" / "emulator"
SANITIZERS = ("-fsanitize=address,undefined", "-fno-sanitize-recover=all", "-g1")
LAUNCH_TIMEOUT = 60


def has_compiler() -> bool:
    return shutil.which("g++") is not None


@cache
def build(
    text: str, kernels: Sequence[str], architecture: int, flags: Sequence[str]
) -> tuple[Path, dict[str, list[str]]]:
    calls = "".join(f'  emulator::serve(count, words, "{name}", {name});\n' for name in kernels)
    program = (
        f'#include "cuda.h"\n#include "launcher.h"\n{text}\nint main(int count, char** words) {{\n{calls}}}\n'
    )
    options = [
        "-std=c++17",
        "-O1",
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


def run(binary: Path, kernel: str, shape: Any, arrays: list[Any], signature: Any, seed: int) -> None:
    """`shape` is the blocks, the threads and the shared bytes. Writable arrays change in place."""
    payload = b"".join(array.nbytes.to_bytes(8, "little") + array.tobytes() for array in arrays)
    environment = {**os.environ, "ASAN_OPTIONS": "detect_leaks=0:detect_stack_use_after_return=0"}
    command = [str(binary), kernel, *map(str, (*shape, seed))]
    done = subprocess.run(
        command, input=payload, capture_output=True, timeout=LAUNCH_TIMEOUT, env=environment
    )
    if done.returncode:
        raise RuntimeError(
            f"{kernel}, status {done.returncode}: {' '.join(done.stderr.decode()[:2000].split())}"
        )
    at = 0
    for array, expected in zip(arrays, signature):
        if expected.startswith("out:"):
            array[...] = np.frombuffer(done.stdout, array.dtype, array.size, at).reshape(array.shape)
            at += array.nbytes
