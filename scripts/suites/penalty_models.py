"""Penalty models beside dwave-samplers' annealer and tabu search, each with the same cores and time.

The models are QOBLIB's QUBOs, qbsolv's tour of 48 cities, and constrained files that `dimod.cqm_to_bqm` turns
into shuffled QUBOs. Their penalty is what setting one variable can gain at most, where rows are one-hot or
count, and otherwise that gain for each unit of weight. A peer runs a process on each core. The annealer gets
the better of its default schedule and one fitted to the objective, in trials that do not count,
and the sweeps that fill its time.
"""

import re
from collections.abc import Iterator
from functools import partial
from typing import Any

import dimod
import numpy as np

from gpu_ddts import Problem, load
from gpu_ddts._problem import model_of
from scripts.generators.public_models import constrained, seconds_for
from scripts.harness.processes import on_each_core
from scripts.harness.public_sets import Record, ours, parser_with_data, records, shown
from scripts.harness.tables import heading, row
from scripts.peers import dwave

SECONDS, TOUR_TARGET, TRIAL_SWEEPS = 10, -785700, 200


def penalised(problem: Problem) -> Problem:
    model, cqm = model_of(problem), dimod.ConstrainedQuadraticModel()
    assert model.rows is not None
    cqm.set_objective(dwave.as_bqm(problem) * -model.sign)
    numbers, columns, weights = model.rows.entries
    for number, (lower, upper) in enumerate(zip(model.rows.lower, model.rows.upper)):
        entries = zip(columns[numbers == number].tolist(), weights[numbers == number].tolist())
        cqm.add_constraint_from_iterable(entries, "==" if lower == upper else "<=", upper)
    tails, heads, costs = model.terms
    gains = np.zeros((model.size, model.size))
    gains[tails, heads] = gains[heads, tails] = np.abs(costs)
    ones = int(np.searchsorted(np.cumsum(np.sort(weights[numbers == 0])), model.rows.upper[0], side="right"))
    ones = round(model.size**0.5) if len(model.rows.names) > 1 else ones
    bqm, _ = dimod.cqm_to_bqm(cqm, float(np.ceil(np.sort(gains)[:, -ones - 1 :].sum(axis=1).max())))
    order = np.random.default_rng(0).permutation(len(bqm.variables)).tolist()
    return load(bqm.relabel_variables(dict(zip(bqm.variables, order)), inplace=False))


def _tabu(problem: Problem, seconds: float, seed: int) -> float:
    return dwave.tabu(problem, dwave.as_bqm(problem), seconds, seed).objective


def _annealing(problem: Problem, seconds: float, seed: int) -> float:
    anneal = partial(dwave.anneal, problem, dwave.as_bqm(problem), seed=seed)
    weights = np.abs(model_of(problem).terms.weights)
    fitted = 2 / np.median(weights), 10 / np.quantile(weights, 0.001)
    trials = {betas: anneal(TRIAL_SWEEPS, betas) for betas in (None, fitted)}
    betas, read = min(trials.items(), key=lambda trial: trial[1].objective)
    sweeps = int(TRIAL_SWEEPS * 0.5 / read.sampling_seconds) + 1
    return anneal(int(sweeps * seconds / anneal(sweeps, betas).sampling_seconds), betas).objective


def cases(options: Any) -> Iterator[tuple[str, Problem, float, float]]:
    """A name, the model, the value to reach, and the seconds."""
    for record in records(options, r"(set|portfolio|split)/.*\.qs\.xz"):
        yield record.name, load(record.path), record.best_known, SECONDS
    for record in records(options, r"knapsack|diversity|qap/.*(2\d|3[0-5])[a-z]?\.dat"):
        problem, target = constrained(record.path, record.best_known)
        native = ours(problem, target, seconds_for(record.path), options.seeds).objective
        sign = -model_of(problem).sign
        goal = sign * (target if abs(native - target) < 1 else native)
        yield record.name, penalised(problem), goal, seconds_for(record.path)
    tour = Record(options.data / "formats/qbsolv/TSP48cities.qubo", "TSP48cities", TOUR_TARGET)
    if re.search(options.only, tour.name):
        yield tour.name, load(tour.path), tour.best_known, SECONDS


def main() -> None:
    options = parser_with_data(__doc__).parse_args()
    heading(
        "Model", "Variables", "Seconds", "Best known, or native", "gpu-ddts", "dwave annealing", "dwave tabu"
    )
    for name, problem, target, seconds in cases(options):
        outcome, peers = ours(problem, target, seconds, options.seeds), ["not run"] * 2
        for place, peer in enumerate(() if options.no_peers else (_annealing, _tabu)):
            peers[place] = f"{min(on_each_core(partial(peer, problem, seconds))):.10g}"
        row(name, problem.variables, seconds, f"{target:.10g}", shown(outcome), *peers)
