"""Whether the host keeps up with a GPU. All of this is simulated: real CuPy on a mock of CUDA, with no GPU.

A run's rounds are first computed on the CPU, which takes minutes and is kept in build/. The mock then returns
their results, and the run must end with the CPU's solution. Each figure is the median of five runs, from the
first round that is submitted to the last that is absorbed.

busy: the share of that time that launches fill, if they cost what the suite gpu-budget estimates for an A100.
rate: updates per second if launches cost nothing.
"""

import pickle
import statistics
import time
import zlib
from typing import Any
from unittest.mock import patch

import numpy as np

from gpu_ddts import Problem, Result, solve
from gpu_ddts._problem import model_of
from gpu_ddts.backends.cpu import CpuBackend
from gpu_ddts.backends.devices import Device
from gpu_ddts.backends.gpu.backend import GpuBackend
from gpu_ddts.backends.gpu.cupy_driver import CupyDriver
from gpu_ddts.backends.gpu.packing import pack
from gpu_ddts.core.options import Options
from gpu_ddts.run.job import Job
from gpu_ddts.run.supervise import supervise
from gpu_ddts.search.engine.state import REVISION
from scripts.gpu.estimate import INSTANCES, Estimate, problem_named
from scripts.gpu.simulated_gpu import Round, SimulatedGpu, simulated_a100
from scripts.harness.checkout import ROOT
from scripts.harness.options import parser_for
from scripts.harness.tables import heading, row

ROUNDS, DEEP_ROUNDS = 60, 17  # each deep one is 1.7 times as long as the one before
REPEATS = 5


def recorded(name: str, problem: Problem, options: dict[str, int]) -> tuple[Result, list[Round]]:
    path = ROOT / "build" / "rounds" / f"{zlib.crc32(repr((name, options, REVISION)).encode()):08x}.pickle"
    if not path.exists():
        batches, submit = [], CpuBackend.submit

        def noting(*arguments: Any) -> Any:
            batches.append(submit(*arguments))
            return batches[-1]

        with patch.object(CpuBackend, "submit", noting):
            result = solve(problem, device="cpu", **options)  # type: ignore[arg-type]
        rounds = [Round(batch.scores, batch.moves, pack(batch.sides)) for batch in batches]  # type: ignore[attr-defined]
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(pickle.dumps((result, rounds)))
    return pickle.loads(path.read_bytes())  # type: ignore[no-any-return]


def searching(gpu: SimulatedGpu, driver: CupyDriver, problem: Problem, options: Any) -> tuple[Result, float]:
    """The result, and the seconds of its rounds."""
    times, submit, stop = [], GpuBackend.submit, GpuBackend.stop

    def submitting(backend: GpuBackend, plan: Any, earlier: Any) -> Any:
        times.append(time.perf_counter())
        gpu.expect(plan)
        return submit(backend, plan, earlier)

    def stopping(backend: GpuBackend) -> None:
        times.append(time.perf_counter())
        stop(backend)

    with patch.multiple(GpuBackend, submit=submitting, stop=stopping):
        result = supervise(Job(model_of(problem), Options(**options), device=Device("gpu", (driver,))))
    return result, times[-1] - times[0]


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("instances", nargs="*", default=INSTANCES)
    parser.add_argument("--starts", type=int)
    parser.add_argument("--rounds", type=int)
    given = parser.parse_args()
    gpu = simulated_a100()
    driver = CupyDriver(0)
    heading("Simulated", "Rounds", "Seconds", "Busy", "Billion updates/s that the host allows")
    for name in given.instances:
        estimate = Estimate(problem := problem_named(name))
        estimate.sweeps()  # which takes its time now
        rounds = given.rounds or (DEEP_ROUNDS if estimate.inputs.has("deep") else ROUNDS)
        options = {"starts": given.starts or estimate.starts, "rounds": rounds, "seed": 1}
        expected, results = recorded(name, problem, options)
        turns = []
        for scale in (0, *(1, 0) * REPEATS):  # the very first compiles
            gpu.replay(results, estimate, scale)
            result, seconds = searching(gpu, driver, problem, options)
            assert np.array_equal(result.solution, expected.solution), result.warnings
            turns.append(
                (seconds, gpu.busy_seconds / seconds, result.sweeps * estimate.inputs.size / seconds)
            )
        seconds, busy, _ = map(statistics.median, zip(*turns[1::2]))
        rate = statistics.median(own for *_, own in turns[2::2])
        row(name, rounds, f"{seconds:.2f}", f"{busy:.0%}", f"{rate / 1e9:.0f}")
