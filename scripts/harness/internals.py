"""Ways into the steps of a run, which users do not have."""

from typing import Any

from gpu_ddts import Problem, Result
from gpu_ddts._problem import model_of
from gpu_ddts.backends.devices import Device
from gpu_ddts.core.options import Options
from gpu_ddts.families.choice import family_of
from gpu_ddts.run.job import Job
from gpu_ddts.run.supervise import supervise


def presolved(problem: Problem, **options: Any) -> Any:
    model = model_of(problem)
    return family_of(model).presolve(model, Options(**options))


def formulation_of(problem: Problem, **options: Any) -> Any:
    return family_of(model_of(problem)).formulate(presolved(problem, **options))


def solve_on(device: Device | None, problem: Problem, checkpoint: Any = None, **options: Any) -> Result:
    """Solve with any of the `Options`, on this device or on the one that they choose."""
    return supervise(Job(model_of(problem), Options(**options), checkpoint_path=checkpoint, device=device))
