"""The emulator and the check are worth something only if wrong kernels fail them."""

from functools import cache

import numpy as np
import pytest

from gpu_ddts import DeviceError
from gpu_ddts.backends.devices import open_gpus
from gpu_ddts.backends.gpu.check import cross_check
from gpu_ddts.backends.gpu.source import source
from gpu_ddts.core.options import Options
from gpu_ddts.search.engine.preparation import inputs_for
from scripts.gpu.emulator import SANITIZERS, EmulatedDriver, binary, plug_in
from ...helpers import formulation_of, need_mock
from .problems import RUNS

pytestmark = pytest.mark.slow

# What is right, what takes its place, a run that uses it, and the kernel to blame. All are compiled into one
# program, and the environment picks one.
MUTATIONS = {
    "rows are gathered in order": (
        "rows[blockIdx.x]) * bytes",
        "(ON ? blockIdx.x : rows[blockIdx.x])) * bytes",
        "rows",
        "the copying of rows",
    ),
    "no barrier between levels": (
        "__syncthreads();  // the next level of a lone replica reads this one",
        "if (!ON) {}",
        "polynomial",
        "polynomial annealing",
    ),
    "no barrier between two tiles": (
        "__syncthreads();  // every thread has used the last tiles",
        "if (!ON) {}",
        "matrix",
        "dense annealing",
    ),
    "the product leaves out the outliers": (
        "sum += layout.excess[outlier] * factors[layout.columns[outlier]];",
        "if (!ON) {}",
        "matrix",
        "dense annealing",
    ),
    "a flip leaves out its outliers": (
        "if (offsets[size])",
        "if (!ON && offsets[size])",
        "matrix",
        "dense annealing",
    ),
    "a warp flips before the others have read": (
        "__syncthreads();  // every warp has read what the flips will change",
        "if (!ON) {}",
        "matrix",
        "dense annealing",
    ),
    "a wall stops no particle": (
        "walled == position + velocity ? velocity : 0",
        "ON ? velocity : {}",
        "matrix",
        "bifurcation",
    ),
    "the stiff mode stays where it began": (
        "along += change * mode[vertex];",
        "if (!ON) {}",
        "matrix",
        "bifurcation",
    ),
    "no replica is copied": (
        "scores[(replica + gap) % REPLICA_COUNT] > scores[replica]",
        "!ON && {}",
        "polynomial",
        "polynomial annealing",
    ),
    "a negated literal pulls as a plain one": (
        "(literal & 1 ? -1 : 1)",
        "(ON ? 1 : {})",
        "polynomial",
        "polynomial tabu",
    ),
    "nothing is tabu on a polynomial": (
        "expiry[variable] <= at.moves ||",
        "ON || {}",
        "polynomial",
        "polynomial tabu",
    ),
    "a cross never mirrors": ("2 * *apart > size", "!ON && {}", "deep", "start"),
    "perturbation ignores flips": (
        "(most - flip_frequency[vertex])",
        "(ON ? 0 : {})",
        "dense",
        "perturbation",
    ),
    "no barrier between colours": (
        "__syncthreads(); /* the next colour reads this one */",
        "if (!ON) {}",
        "lanes",
        "byte-lane annealing",
    ),
    "odd lanes take the thresholds of even ones": (
        "drawn.of_half[half]",
        "(ON ? drawn.of_half[0] : {})",
        "lanes",
        "byte-lane annealing",
    ),
    "all lanes see the first rounding": (
        "entry.weights >> 8 * rounding()",
        "ON ? entry.weights : {}",
        "lanes",
        "byte-lane annealing",
    ),
    "a long row is not shifted": ("gain >> row.shift", "ON ? gain : {}", "lanes", "byte-lane annealing"),
    "no lane is kept": (
        "u32(kept >> 32 * own.half_of_word())",
        "ON ? 0 : {}",
        "lanes",
        "byte-lane annealing",
    ),
    "no lane gives way": (
        "__syncthreads();  // every thread reads the ranking",
        "if (ON) return; {}",
        "lanes",
        "byte-lane annealing",
    ),
    "no barrier after a flip": (
        "__syncwarp();  // every lane reads the new side",
        "if (!ON) {}",
        "sliced",
        "sparse tabu",
    ),
    "no barrier beside a ballot": (
        "__syncwarp();  // a ballot would not order the gains",
        "if (!ON) {}",
        "lanes",
        "sparse tabu",
    ),
    "sparse ties ignore the offset": (
        "ALL_LANES << offset % WARP",
        "(ON ? ALL_LANES : {})",
        "lanes",
        "sparse tabu",
    ),
    "a sparse search never aspires": ("any > aspiration", "!ON && {}", "sliced", "sparse tabu"),
    "no barrier after the bids": (
        "__syncthreads();  // every warp has bid",
        "if (!ON) {}",
        "dense",
        "dense tabu",
    ),
    "dense ties go to the farthest": (
        "b.nearness > a.nearness",
        "(ON ? b.nearness < a.nearness : {})",
        "dense",
        "dense tabu",
    ),
    "a dense search never aspires": ("gain.at[k] > aspiration", "(!ON && {})", "dense", "dense tabu"),
    "no barrier between sliced colours": (
        "__syncthreads(); /* the next colour reads these words */",
        "if (!ON) {}",
        "sliced",
        "bit-sliced annealing",
    ),
    "odd strengths round the other way": (
        "-u32(row.strength & 1)",
        "(ON ? 0 : {})",
        "sliced",
        "bit-sliced annealing",
    ),
    "a hub refuses a tie": ("row.strength - 2 * unsatisfied", "{} + ON", "sliced", "bit-sliced annealing"),
    "no replica gives way": ("better >= SURVIVORS", "(!ON && {})", "sliced", "bit-sliced annealing"),
    "of equal replicas the last is best": (
        "(other >= replica)",
        "(ON ? other <= replica : {})",
        "sliced",
        "bit-sliced annealing",
    ),
    "a deep vertex refuses a tie": ("return gain >= -(", "return gain - ON >= -(", "deep", "deep annealing"),
    "a chunk does not wait": ("current(counters + DONE) <", "!ON && {}", "deep", "deep annealing"),
    "a chunk is done early": (
        "__syncthreads();  // all of this chunk's flips",
        "if (!ON) {}",
        "deep",
        "deep annealing",
    ),
    "a move is tabu for one move less": (
        "until > at->moves &&",
        "until - ON > at->moves &&",
        "rows",
        "constrained tabu",
    ),
    "a search under rows never aspires": (
        "cost >= -at->best_score - at->energy",
        "ON || {}",
        "rows",
        "constrained tabu",
    ),
    "the threshold is a tenth higher": (
        "thresholds[bits % THRESHOLDS]",
        "(ON ? 1.1 : 1) * {}",
        "rows",
        "constrained annealing",
    ),
    "an anneal ignores its rows": (
        "penalty_change(move) <= room",
        "(ON || {})",
        "rows",
        "constrained annealing",
    ),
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
    need_mock()
    return EmulatedDriver(text=FAULTY, kernels=[*FAULTS, "fresh_shared"], flags=SANITIZERS)


def mutate(chosen, monkeypatch):
    monkeypatch.setattr(binary, "LAUNCH_TIMEOUT", 5 if chosen else binary.LAUNCH_TIMEOUT)
    monkeypatch.setenv("MUTATION", str([None, *MUTATIONS].index(chosen)))
    text = source()
    for number, (right, wrong, *_) in enumerate(MUTATIONS.values(), 1):
        assert text.count(right) == 1, right
        text = text.replace(right, wrong.replace("ON", f"(mutation == {number})").format(right))
    plug_in(text=f'const int mutation = atoi(getenv("MUTATION"));\n{text}', flags=["-O0"])


@pytest.mark.parametrize("run", RUNS)
def test_with_no_mutation_turned_on_the_check_passes(machine, monkeypatch, run):
    mutate(None, monkeypatch)
    (driver,) = open_gpus("gpu").drivers
    cross_check(driver, inputs_of(run))
    assert driver.passed


@cache
def inputs_of(run):
    problem, options, _ = RUNS[run]
    return inputs_for(formulation_of(problem, rounds=1, **options).problem, Options(rounds=1, **options), 1)


@pytest.mark.parametrize("name", MUTATIONS)
def test_a_mutated_kernel_is_named_by_the_check_before_a_run(machine, monkeypatch, name):
    mutate(name, monkeypatch)
    *_, run, kernel = MUTATIONS[name]
    with pytest.raises(DeviceError, match=rf"fails its cross-check in {kernel} \("):
        cross_check(*open_gpus("gpu").drivers, inputs_of(run))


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
