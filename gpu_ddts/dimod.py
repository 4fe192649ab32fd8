"""A dimod sampler that takes the place of dwave-samplers' `TabuSampler`. It needs the `dimod` extra."""

import math
import numbers
import sys
import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np

from ._errors import InputError
from ._load import as_model, load
from ._result import Result
from ._solve import solve
from ._terms import Array
from .core.model import Model
from .core.options import Options, check_seconds, check_whole
from .formats.python.fields import without_brackets
from .formats.python.polynomials import kind_of
from .run.job import Job
from .run.shared_set_up import Analysis
from .run.supervise import supervise

try:
    import dimod
except ImportError as error:
    raise ImportError("gpu_ddts.dimod needs dimod: install gpu-ddts with its dimod extra") from error

__all__ = ["DDTSSampler"]

_UNTIMED_ROUNDS = 100
_SPARED_SHARE = 0.25  # of a read's timeout, for all that is not search
_MOST_SPARED = 10  # milliseconds
_LEAST_TIMEOUT = 0.75  # milliseconds
_TABU_SAMPLER_TUNING = ("tenure", "coefficient_z_first", "coefficient_z_restart", "lower_bound_z")


def _search_seconds(timeout: float) -> float:
    """A read's search leaves a little of its milliseconds for all the rest."""
    return max(timeout - min(_SPARED_SHARE * timeout, _MOST_SPARED), _LEAST_TIMEOUT) / 1000


def _passed_on(model: Model, results: list[Result]) -> list[str]:
    """Give each of the runs' warnings once through Python's `warnings`, and return them.

    They begin with the doubts about the model, which were given when it was read.
    """
    messages = list(dict.fromkeys(message for result in results for message in result.warnings))
    for message in messages[len(model.doubts) :]:
        warnings.warn(message, RuntimeWarning, stacklevel=3)
    return messages


def _completed(sample: dict[Any, Any], cqm: Any) -> dict[Any, Any]:
    """With the continuous variables, which are fixed or are slack, each as near 0 as its rows allow."""
    ranges = {
        name: (cqm.lower_bound(name), cqm.upper_bound(name)) for name in cqm.variables if name not in sample
    }
    sample = sample | {name: min(max(0.0, low), high) for name, (low, high) in ranges.items()}
    rows = [(dict(row.lhs.iter_linear()), row) for row in cqm.constraints.values()] if ranges else []
    for weights, row in sorted(rows, key=lambda pair: len(pair[0]) > 1):  # those of one variable are bounds
        for name in (name for name in weights if name in ranges and weights[name]):
            low, high = ranges[name]
            relation = row.sense.value
            gap = row.rhs - row.lhs.offset - sum(weight * sample[own] for own, weight in weights.items())
            tight = min(max(sample[name] + gap / weights[name], low), high)
            if relation == "==" or (gap < 0) == (relation == "<="):
                sample[name] = tight
            if len(weights) == 1:
                is_upper = relation == "==" or (weights[name] > 0) == (relation == "<=")
                is_lower = relation == "==" or not is_upper
                ranges[name] = tight if is_lower else low, tight if is_upper else high
    return sample


class DDTSSampler(dimod.Sampler, dimod.PolySampler, dimod.Initialized):
    """A dimod sampler that can replace dwave-samplers' `TabuSampler`.

    Each read is one independent run. The reads of a call share the set-up of the model.
    """

    @property
    def properties(self) -> dict[str, Any]:
        """This is empty, since the sampler has no properties."""
        return {}

    @property
    def parameters(self) -> dict[str, list[str]]:
        """The names of the keywords that `sample` takes."""
        starting = ("initial_states", "initial_states_generator", "num_reads", "seed")
        ending = ("timeout", "num_restarts", "energy_threshold")
        own = ("device", "starts", "threads")
        return {name: [] for name in (*starting, *ending, *own, *_TABU_SAMPLER_TUNING)}

    def _warm_starts(
        self, model: Model, bqm: Any, given: Any, generator: str, reads: int | None, seed: int
    ) -> tuple[int, list[Array]]:
        """The number of reads, and the bits that the first of them start from."""
        if isinstance(bqm, dimod.BinaryPolynomial):
            bqm = dimod.BQM(dict.fromkeys(model.labels, 0), {}, 0, bqm.vartype)
        try:
            generated = self.parse_initial_states(bqm, given, generator, reads, seed).initial_states
        except ValueError as error:
            raise InputError(f"invalid initial states or num_reads: {error}") from None
        states = generated.record.sample[:, [generated.variables.index(label) for label in model.labels]]
        count = 0 if given is None else len(dimod.as_samples(given)[0])
        return len(states), list(map(model.bits, states if count and generator == "tile" else states[:count]))

    def sample(
        self,
        bqm: Any,
        initial_states: Any = None,
        initial_states_generator: str = "random",
        num_reads: int | None = None,
        seed: int | None = None,
        tenure: int | None = None,
        timeout: float | None = 20,
        num_restarts: int | None = None,
        energy_threshold: float | None = None,
        coefficient_z_first: int | None = None,
        coefficient_z_restart: int | None = None,
        lower_bound_z: int | None = None,
        *,
        device: str = "auto",
        starts: int | None = None,
        threads: int | None = None,
        **unknown: Any,
    ) -> Any:
        """Minimise a binary quadratic model, and return a `dimod.SampleSet` with a row for each read.

        Args:
            initial_states: A warm start for each read, extended as `initial_states_generator` says.
            timeout: Milliseconds for each read. With None or a negative one, see `num_restarts`.
            num_restarts: A read ends after this many rounds beyond its first. With no timeout, 99 by default.
            energy_threshold: A read ends at an energy at or below this, the model's offset included.
            tenure: Like the three z parameters, it has no effect: the search tunes itself.
            unknown: Ignored with a warning, as is dimod's convention.
        """
        self.remove_unknown_kwargs(**unknown)
        if isinstance(timeout, numbers.Real) and timeout < 0:
            timeout = None
        if energy_threshold in (-math.inf, math.inf):
            energy_threshold = None if energy_threshold == -math.inf else sys.float_info.max
        if seed is not None:
            check_whole("seed", seed, 0, 2**64 - 1)
        if num_restarts is not None:
            check_whole("num_restarts", num_restarts, 0, 2**61)
        if timeout is not None:
            check_seconds("the timeout", timeout or 1)
        if isinstance(bqm, dimod.QM | dimod.CQM):
            what = f"a {type(bqm).__name__}, whose variables each have their own type"
            raise InputError(f"`sample` takes a binary quadratic model, not {what}: pass it to sample_cqm")
        if not hasattr(bqm, "vartype"):
            remedy = "pass a dict to sample_qubo, sample_ising or sample_hubo"
            raise InputError(f"`sample` takes a model of dimod's, not {type(bqm).__name__}: {remedy}")
        model = as_model(bqm)
        seeds = np.random.SeedSequence(seed)
        order = list(model.labels)
        if initial_states is None and initial_states_generator == "random":
            check_whole("num_reads", reads := 1 if num_reads is None else num_reads, 1, 2**62)
            states: list[Array] = []
        else:
            first_seed = int(seeds.generate_state(1)[0])
            reads, states = self._warm_starts(
                model, bqm, initial_states, initial_states_generator, num_reads, first_seed
            )
        settings: dict[str, Any] = {"device": device, "starts": starts, "threads": threads}
        settings["time_limit"] = math.inf if timeout is None else _search_seconds(timeout)
        usual_rounds = _UNTIMED_ROUNDS if timeout is None else None
        settings["rounds"] = usual_rounds if num_restarts is None else num_restarts + 1

        analysis = Analysis(reads * settings["time_limit"] if settings["rounds"] is None else math.inf)
        results = []
        for read, own_seed in enumerate(seeds.generate_state(reads, np.uint64).tolist()):
            options = Options(seed=own_seed, target=energy_threshold, **settings)
            initial = states[read][None] if read < len(states) else None
            result = supervise(Job(model, options, initial, shared=analysis))
            if result.stop_reason == "interrupted":
                raise KeyboardInterrupt
            results.append(result)
        samples = np.array([result.solution for result in results], np.int8)
        restarts = [max(result.rounds - 1, 0) for result in results]
        info = {"optimal": any(result.optimal for result in results), "warnings": _passed_on(model, results)}
        if isinstance(bqm, dimod.BinaryPolynomial):
            energies = [float(result.objective) for result in results]
            return dimod.SampleSet.from_samples(
                (samples, order), bqm.vartype, energies, info, num_restarts=restarts
            )
        return dimod.SampleSet.from_samples_bqm((samples, order), bqm, info=info, num_restarts=restarts)

    def sample_poly(self, polynomial: Any, *, vartype: Any = None, **keywords: Any) -> Any:
        """Minimise a `dimod.BinaryPolynomial`, or a dict of terms whose `vartype` is given. The other
        keywords are those of `sample`."""
        if isinstance(polynomial, Mapping):
            is_in_spins = kind_of(polynomial, vartype) == "ising"
            if not isinstance(polynomial, dimod.BinaryPolynomial):
                polynomial = dimod.BinaryPolynomial(polynomial, dimod.SPIN if is_in_spins else dimod.BINARY)
        return self.sample(polynomial, **keywords)

    def sample_hising(self, h: Any, J: Any, **keywords: Any) -> Any:
        """Minimise a polynomial in spins. `h` is a dict or a sequence of fields, and `J` has the rest."""
        fields = h.items() if hasattr(h, "items") else enumerate(h)
        coupled = {label for term in J for label in term}
        terms = [((without_brackets(label, coupled),), field) for label, field in fields]
        return self.sample_poly(dimod.BinaryPolynomial([*terms, *J.items()], dimod.SPIN), **keywords)

    def sample_hubo(self, H: Any, vartype: Any = None, **keywords: Any) -> Any:
        """Minimise a polynomial. It is in bits, unless it has a `vartype` or one is given."""
        if vartype is None:
            vartype = getattr(H, "vartype", dimod.BINARY)
        terms = H if isinstance(H, Mapping) else dimod.BinaryPolynomial(H, vartype)
        return self.sample_poly(terms, vartype=vartype, **keywords)

    def sample_cqm(
        self,
        cqm: Any,
        time_limit: float | None = None,
        *,
        seed: int | None = None,
        top: int = 1,
        rounds: int | None = None,
        target: float | None = None,
        device: str = "auto",
        starts: int | None = None,
        threads: int | None = None,
        highs: bool = True,
        **unknown: Any,
    ) -> Any:
        """Minimise a constrained quadratic model in one run, of `time_limit` seconds as for D-Wave's hybrid
        solver. The sample set has `is_feasible` and `is_satisfied`. The keywords are those of `solve`."""
        self.remove_unknown_kwargs(**unknown)
        if isinstance(cqm, dimod.QM | dimod.BQM):
            cqm = dimod.CQM.from_quadratic_model(cqm)
        problem = load(cqm)
        limits: dict[str, Any] = {"time_limit": time_limit, "rounds": rounds, "target": target, "top": top}
        result = solve(
            problem, seed=seed, device=device, starts=starts, threads=threads, highs=highs, **limits
        )
        if result.stop_reason == "interrupted":
            raise KeyboardInterrupt
        samples = [_completed(dict(zip(result.labels, values.tolist())), cqm) for _, values in result.top]
        info = {"warnings": _passed_on(as_model(problem), [result])}
        return dimod.SampleSet.from_samples_cqm(samples, cqm, info=info)
