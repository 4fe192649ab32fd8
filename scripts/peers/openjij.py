"""OpenJij's annealer: on a graph, and on a polynomial at the best settings that a search finds for it."""

import itertools
import math
import statistics
import time
from typing import Any, NamedTuple

from gpu_ddts import Problem
from scripts.generators.polynomial_models import Table
from .dwave import Betas, Read, read_of

SECONDS, PILOT_SECONDS = 2.0, 0.1
HOT, COLD = (0.19, 0.3), (0.08, 0.04)  # of a typical loss: around those that gpu-ddts has found best
SHORTER = (1, 8, 64, 512, 4096)  # an anneal takes all the time, or so many times less
LEAST_SWEEPS = 10
TOLERANCE = 1e-9

Trace = list[tuple[float, float]]  # seconds, and the best energy of the reads that ended then


def anneal(problem: Problem, bqm: Any, sweeps: int, betas: Betas, seed: int | None = None) -> Read:
    from openjij import SASampler

    first, last = betas or (None, None)
    began = time.perf_counter()
    samples = SASampler().sample(
        bqm, beta_min=first, beta_max=last, num_sweeps=sweeps, sparse=True, seed=seed
    )
    return read_of(problem, samples, began)


class Settings(NamedTuple):
    """How OpenJij anneals a polynomial."""

    vartype: str
    temperatures: tuple[float, float] | None  # None is OpenJij's own choice
    schedule: str
    updater: str = "METROPOLIS"


class OpenJij:
    """Its C++ sampler, with a read on each core. It is built once, and no energy is timed."""

    def __init__(self, tables: dict[str, Table], cores: int) -> None:
        from openjij import cxxjij

        models = {"SPIN": cxxjij.graph.IsingPolynomialModel, "BINARY": cxxjij.graph.BinaryPolynomialModel}
        self._samplers, self.building, self._cores = dict[str, Any](), dict[str, float](), cores
        for vartype, table in tables.items():
            times = [0.0]
            while len(times) <= 5 and sum(times) < SECONDS:
                began = time.perf_counter()
                sampler = cxxjij.sampler.make_sa_sampler(models[vartype](list(table), list(table.values())))
                times.append(time.perf_counter() - began)
                self._samplers[vartype] = sampler
            self.building[vartype] = min(times[1:])

    def _read(self, settings: Settings, sweeps: int, seed: int) -> tuple[float, list[float]]:
        from openjij.utils import cxx_cast

        sampler = self._samplers[settings.vartype]
        sampler.set_num_sweeps(sweeps)
        sampler.set_num_reads(self._cores)
        sampler.set_num_threads(self._cores)
        sampler.set_update_method(cxx_cast.cast_to_cxx_update_method(settings.updater))
        sampler.set_temperature_schedule(cxx_cast.cast_to_cxx_temperature_schedule(settings.schedule))
        sampler.set_random_number_engine(cxx_cast.cast_to_cxx_random_number_engine("XORSHIFT"))
        if settings.temperatures:
            sampler.set_beta_min(1 / settings.temperatures[0])
            sampler.set_beta_max(1 / settings.temperatures[1])
        else:
            sampler.set_beta_min_auto()
            sampler.set_beta_max_auto()
        began = time.perf_counter()
        sampler.sample(seed)
        return time.perf_counter() - began, sampler.calculate_energies()

    def sweeps_in(self, settings: Settings, seconds: float) -> int:
        sweeps = LEAST_SWEEPS
        while (spent := self._read(settings, sweeps, 0)[0]) < seconds / 3:
            sweeps *= 3
        return max(int(sweeps * seconds / spent), LEAST_SWEEPS)

    def trace(self, settings: Settings, sweeps: int, seed: int) -> Trace:
        """Reads until the next would end after the time. One that runs over still counts."""
        trace, spent, last = Trace(), 0.0, 0.0
        while spent + last <= SECONDS:
            last, energies = self._read(settings, sweeps, (seed << 32) + len(trace))
            spent += last
            trace.append((spent, min(energies)))
        return trace

    def best_settings(self, loss: float) -> Settings:
        """By the mean energy of short anneals, which take equally long in spins and in bits."""
        ranges = [None, *((loss * hot, loss * cold) for hot, cold in itertools.product(HOT, COLD))]

        def energy(own: Settings) -> float:
            sweeps = rates[own.vartype]
            return statistics.mean(e for seed in range(reads) for e in self._read(own, sweeps, seed)[1])

        first = {vartype: Settings(vartype, ranges[1], "GEOMETRIC") for vartype in self._samplers}
        rates = {vartype: self.sweeps_in(own, PILOT_SECONDS) for vartype, own in first.items()}
        reads = max(min(min(rates.values()) // 300, 30), 1)
        scale = max(1 / reads, 100 / max(rates.values()))
        rates = {vartype: int(own * scale) for vartype, own in rates.items()}
        best = min(first.values(), key=energy)
        best = min((best._replace(temperatures=own) for own in ranges), key=energy)
        return min(best, best._replace(schedule="LINEAR"), best._replace(updater="HEAT_BATH"), key=energy)


def first_at(trace: Trace, value: float) -> float:
    return next((at for at, energy in trace if energy <= value + TOLERANCE * (1 + abs(value))), math.inf)


def on_polynomial(tables: dict[str, Table], loss: float, cores: int, seeds: int) -> dict[str, Any]:
    """Its median value after SECONDS and its median time to that, with the best length of anneal."""
    peer = OpenJij(tables, cores)
    settings = peer.best_settings(loss)
    longest = peer.sweeps_in(settings, SECONDS)
    lengths = [longest // shorter for shorter in SHORTER if longest // shorter >= LEAST_SWEEPS]
    pilots = {sweeps: peer.trace(settings, sweeps, 0) for sweeps in lengths}
    least = min(energy for trace in pilots.values() for _, energy in trace)
    sweeps = max(pilots, key=lambda own: sum(first_at([read], least) < math.inf for read in pilots[own]))
    traces = [peer.trace(settings, sweeps, seed) for seed in range(1, seeds + 1)]
    value = statistics.median_high(min(energy for _, energy in trace) for trace in traces)
    seconds = statistics.median_high(first_at(trace, value) for trace in traces)
    building = min(peer.building.values())
    return {"value": value, "seconds": seconds, "building": building, "sweeps": sweeps, "settings": settings}
