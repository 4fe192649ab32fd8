"""What fixed runs do, in terms that no renaming or moving of code can change.

A fingerprint of rounds is a digest of every plan and of the scores that it gave. A fingerprint of steps lists
what a timed run finds before its rounds, in order, and which subsolvers then go beside them.
"""

import hashlib
import json
from contextlib import ExitStack, contextmanager
from unittest.mock import patch

import numpy as np

from gpu_ddts import Problem, load, solve
from gpu_ddts.backends.cpu import CpuBackend
from gpu_ddts.core.control import Clock
from gpu_ddts.run.monitor import Monitor
from gpu_ddts.run.subsolving import Subsolving
from gpu_ddts.search.engine.local import LocalSearcher
from gpu_ddts.subsolvers.seam.subsolver import Timing
from scripts.generators import families
from scripts.generators.integer_models import set_partitioning
from scripts.generators.large_graphs import graph
from scripts.generators.polynomial_models import spin_glass
from ...helpers import DATA, random_graph, torus

WHOLE = np.random.default_rng(0).integers(-9, 10, (60, 60))
ONE_HOTS = [({8 * i + j: 1 for j in range(8)}, 1, 1) for i in range(7)]
WITH_ROWS = Problem.qubo(WHOLE).subject_to(ONE_HOTS, (dict(enumerate(WHOLE[0])), None, -20))
RING = [({i: 1, (i + 1) % 60: 1}, None, 1) for i in range(60)]
CONFLICTS = Problem.qubo(np.diag(abs(WHOLE[0]) + 1), sense="max").subject_to(RING)


def generated(family, size):
    return family(np.random.default_rng(1), size)


def cubic(size):
    return Problem.from_polynomial(generated(spin_glass, size), "spin")


def independent_set(size):
    """As penalties, so that the search has both a graph and rows."""
    pairs = np.random.default_rng(1).integers(size, size=(4 * size, 2)).tolist()
    return Problem.qubo({(i, j): 2 for i, j in pairs if i < j} | {(i, i): -1 for i in range(size)})


# A problem, options, and a number of rounds.
ROUNDS = {
    "sparse": (random_graph(1, 300, 1500), {}, 120),
    "weighted": (random_graph(1, 300, 1500, 100), {}, 120),
    "reduced": (random_graph(2, 600, 1000, 5), {"starts": 512}, 14),
    "lattice": (load("G32"), {"starts": 512}, 9),
    "narrow lattice": (torus(20, 1), {}, 150),
    "dense": (Problem.qubo(WHOLE), {}, 40),
    "dense and annealed": (random_graph(1, 150, 8000, 9), {}, 80),
    "dense, from lists": (generated(families.dense, 320), {}, 40),
    "matrix": (generated(families.real_matrix, 730), {}, 420),
    "warm": (random_graph(1, 100, 400), {"initial": [0, 1] * 50}, 20),
    "deep": (graph("random", 13_000, 10), {}, 4),
    "deep and then sliced": (torus(250, 1), {}, 12),
    "deep, merged and then lanes": (graph("real", 14_000, 7), {}, 30),
    "paper": (random_graph(1, 100, 400), {"strategy": "paper"}, 6),
    "rows": (WITH_ROWS, {}, 60),
    "large rows": (generated(families.bisection, 9000), {}, 30),
    "linear": (generated(set_partitioning, 40), {"highs": False}, 40),
    "parts": (generated(families.parts, 60), {"highs": False}, 30),
    "penalties": (load(DATA / "cases" / "knapsack.lp"), {}, 40),
    "conflicts": (independent_set(300), {}, 60),
    "64 bits": (random_graph(3, 90, 300, 10**14), {}, 30),
    "polynomial": (cubic(200), {}, 24),
    "large polynomial": (cubic(700), {}, 30),
    "polynomial with rows": (generated(families.polynomial_with_rows, 100), {}, 20),
}

# A problem, and options.
STEPS = {
    "tiny": (random_graph(1, 12, 40), {}),
    "tiny with rows": (Problem.qubo(WHOLE[:9, :9]).subject_to(ONE_HOTS[:1]), {}),
    "thin": (torus(6, 1), {}),
    "small": (random_graph(1, 35, 300), {}),
    "small, with a list": (random_graph(1, 35, 300), {"top": 3}),
    "small, with real weights": (generated(families.real_weights, 30), {}),
    "forest": (random_graph(1, 2000, 900), {}),
    "opened": (random_graph(1, 200, 2000), {}),
    "large": (random_graph(1, 600, 3000), {}),
    "large, with a bound": (random_graph(1, 600, 3000), {"bound": True}),
    "matrix": (generated(families.real_matrix, 730), {}),
    "paper": (random_graph(1, 100, 400), {"strategy": "paper"}),
    "repeatable": (random_graph(1, 200, 2000), {"rounds": 5}),
    "conflicts": (CONFLICTS, {}),
    "rows": (WITH_ROWS, {"bound": True}),
    "linear": (generated(set_partitioning, 40), {}),
    "forced": (Problem.qubo(WHOLE).subject_to(dict.fromkeys(range(60), 1), lower=60), {}),
    "parts": (generated(families.parts, 60), {}),
    "tiny polynomial": (cubic(12), {}),
    "thin polynomial": (
        Problem.from_polynomial({(i, i + 1, i + 3): i % 7 - 3 for i in range(60)}, "spin"),
        {},
    ),
    "opened polynomial": (cubic(200), {}),
    "large polynomial": (cubic(700), {}),
    "polynomial with rows": (generated(families.polynomial_with_rows, 400), {}),
}


def digest(value):
    """Reals keep six digits, since the last ones may differ between machines."""
    rounded = json.loads(json.dumps(value), parse_float=lambda text: f"{float(text):.6g}")
    return hashlib.sha256(json.dumps(rounded).encode()).hexdigest()[:12]


def _told(plan, batch):
    annealed = [schedule.tolist() for schedule in plan.schedules if schedule["sweeps"]]
    parents = np.packbits(plan.memory.elites).tobytes().hex()
    told = [plan.rules.tolist(), annealed, parents, batch.scores.tolist(), batch.moves.tolist()]
    return json.loads(json.dumps(told, default=np.ndarray.tolist))


def run_rounds(name, **more):
    """Return the fingerprint of a run of ROUNDS, and its result."""
    problem, options, rounds = ROUNDS[name]
    submitted = []
    submit = CpuBackend.submit

    def noting(backend, plan, earlier):
        submitted.append((plan, submit(backend, plan, earlier)))
        return submitted[-1][1]

    with patch.object(CpuBackend, "submit", noting):
        result = solve(
            problem, rounds=rounds, **{"starts": 16, "seed": 1, "device": "cpu", **options, **more}
        )
    assert len(submitted) == rounds
    told = [_told(plan, batch) for plan, batch in submitted]
    return digest([told, result.solution.tolist(), result.moves, result.sweeps]), result


@contextmanager
def _subsolvers_beside_noted(steps):
    """Those beside the search are listed, and do not run."""
    suited = Subsolving._suited

    def noting(subsolving, timing):
        if timing is not Timing.BESIDE:
            return suited(subsolving, timing)
        steps.extend(f"{type(subsolver).__name__} beside" for subsolver in suited(subsolving, timing))
        return ()

    with patch.object(Subsolving, "_suited", noting):
        yield


def run_steps(name):
    """Return the fingerprint of a run of STEPS. Its clock stands still, and it ends before its rounds."""
    problem, options = STEPS[name]
    steps = []
    offer = Monitor.offer

    def noting(monitor, bits, *arguments, **keywords):
        is_better = offer(monitor, bits, *arguments, **keywords)
        if is_better:
            steps.append(f"{monitor.found_by} finds {monitor.best.objective:.6g}")
        return is_better

    def ending(searcher, *_):
        steps.append("rounds")
        searcher._control.end("callback")

    with ExitStack() as stack:
        stack.enter_context(patch.object(Clock, "seconds", lambda _: 0.0))
        stack.enter_context(patch.object(Monitor, "offer", noting))
        stack.enter_context(patch.object(LocalSearcher, "search", ending))
        stack.enter_context(_subsolvers_beside_noted(steps))
        for _ in range(2):  # the first loads the kernels, and so takes some steps twice
            steps.clear()
            result = solve(problem, seed=1, device="cpu", threads=2, **options)
    return [*steps, f"{result.stop_reason} after {result.moves} moves and {result.sweeps} sweeps"]
