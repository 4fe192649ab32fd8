"""The emulator is worth something only if wrong kernels fail on it."""

import numpy as np
import pytest

from gpu_ddts import DeviceError
from gpu_ddts.backends.gpu.check import cross_check
from gpu_ddts.backends.gpu.source import source
from ...emulator import SANITIZERS, EmulatedDriver, binary
from ...helpers import need_compiler

# What is right, and what takes its place. All are compiled into one program, and the environment picks one.
MUTATIONS = {
    "no barrier between colours": ("__syncthreads(); /* the next colour reads this one */", "if (!ON) {}"),
    "no barrier between sliced colours": (
        "__syncthreads(); /* the next colour reads these words */",
        "if (!ON) {}",
    ),
    "no barrier after the bids": ("__syncthreads();  // every warp has bid", "if (!ON) {}"),
    "no barrier after a flip": ("__syncwarp();  // every lane reads the new side", "if (!ON) {}"),
    "no barrier beside a ballot": ("__syncwarp();  // a ballot would not order the gains", "if (!ON) {}"),
    "sparse ties ignore the offset": ("ALL_LANES << offset % WARP", "(ON ? ALL_LANES : {})"),
    "dense ties go to the farthest": ("b.nearness > a.nearness", "(ON ? b.nearness < a.nearness : {})"),
    "no replica gives way": ("better >= SURVIVORS", "(!ON && {})"),
}

FAULTY = r"""
extern __shared__ unsigned char shared_bytes[];
void divergent(int* out) { if (threadIdx.x < 40) __syncthreads(); }
void half_mask(int* out) { out[0] = __ballot_sync(0xffff, 1); }
void past_shared(int* out) { shared_bytes[threadIdx.x] = 0; }
void past_buffer(int* out) { out[64] = 0; }
void overflow(int* out) { out[0] = 0x7fffffff; out[1] = out[0] + int(threadIdx.x); }
void fresh_shared(int* out) { out[threadIdx.x] = shared_bytes[threadIdx.x % 16]; }
"""
FAULTS = {
    "divergent": "divergent barrier",
    "half_mask": "wrong mask",
    "past_shared": "use-after-poison",
    "past_buffer": "heap-buffer-overflow",
    "overflow": "signed integer overflow",
}


@pytest.fixture
def faulty():
    need_compiler()
    return EmulatedDriver(text=FAULTY, kernels=[*FAULTS, "fresh_shared"], flags=SANITIZERS)


def mutated(chosen, monkeypatch):
    need_compiler()
    monkeypatch.setattr(binary, "LAUNCH_TIMEOUT", 5 if chosen else binary.LAUNCH_TIMEOUT)
    monkeypatch.setenv("MUTATION", str([None, *MUTATIONS].index(chosen)))
    text = source()
    for number, (right, wrong) in enumerate(MUTATIONS.values(), 1):
        assert text.count(right) == 1
        text = text.replace(right, wrong.replace("ON", f"(mutation == {number})").format(right))
    return EmulatedDriver(text=f'const int mutation = atoi(getenv("MUTATION"));\n{text}', flags=["-O0"])


def test_with_no_mutation_turned_on_the_cross_check_passes(monkeypatch):
    cross_check(mutated(None, monkeypatch))


@pytest.mark.parametrize("name", MUTATIONS)
def test_a_mutated_kernel_fails_the_cross_check(name, monkeypatch):
    driver = mutated(name, monkeypatch)
    with pytest.raises(DeviceError):
        cross_check(driver)


@pytest.mark.parametrize("kernel", FAULTS)
def test_a_fault_is_reported(faulty, kernel):
    with pytest.raises(DeviceError, match=FAULTS[kernel]):
        faulty.launch(kernel, 1, 64, [faulty.allocate((64,), np.int32)], 16).seconds()


def test_shared_memory_starts_as_garbage(faulty):
    out = faulty.allocate((64,), np.int32)
    faulty.launch("fresh_shared", 1, 64, [out], 16)
    assert len(set(faulty.download(out))) > 8


def test_a_launch_that_does_not_fit_its_kernel_is_refused(faulty):
    right, wrong = faulty.allocate((64,), np.int32), faulty.allocate((64,), np.int64)
    for arguments, shared in (([], 0), ([right, right], 0), ([wrong], 0), ([7], 0), ([right], 1 << 20)):
        with pytest.raises(DeviceError, match="expects"):
            faulty.launch("fresh_shared", 1, 64, arguments, shared)
