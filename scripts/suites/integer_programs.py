"""MIPLIB files and generated models, beside HiGHS and CP-SAT with the same cores and time.

Each figure is the median of the seeds. CP-SAT's is that of the best of its settings in `peers/cp_sat.py`.
"""

import json
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from gpu_ddts import Problem, load, solve
from gpu_ddts._problem import model_of
from scripts.generators.integer_models import FAMILIES
from scripts.generators.other_models import OTHER_FAMILIES
from scripts.generators.untuned_models import UNTUNED_FAMILIES
from scripts.harness.public_sets import parser_with_data
from scripts.harness.tables import heading, row
from scripts.peers import highs
from scripts.peers.cp_sat import cp_sat_settings
from scripts.peers.programs import outcome

MIPLIB_SECONDS, GENERATED_SECONDS = 10, 5
NEAR = 0.01


def _problems(data: Path, only: str, draw: int) -> Iterator[tuple[str, str, Problem]]:
    """Each with its set and its name."""
    for path in sorted((data / "miplib").iterdir()):
        if re.search(only, f"MIPLIB/{path.name}"):
            yield "MIPLIB", path.name.split(".")[0], load(path)
    for kind, families in (("Generated", FAMILIES), ("Other", OTHER_FAMILIES), ("Untuned", UNTUNED_FAMILIES)):
        for family, (generate, sizes) in families.items():
            for size in sizes:
                if re.search(only, f"{kind}/{family} {size}"):
                    yield kind, f"{family} {size}", generate(np.random.default_rng([draw, size]), size)


def _median(run: Callable[[int], tuple[float, bool]], seeds: int) -> tuple[float, bool]:
    """Once most seeds have given the same, the rest cannot change it and are left out."""
    outcomes: list[tuple[float, bool]] = []
    for seed in range(1, seeds + 1):
        outcomes.append(run(seed))
        if outcomes.count(outcomes[-1]) > seeds / 2:
            return outcomes[-1]
    return sorted(outcomes)[seeds // 2]


def _ours(problem: Problem, seconds: float, uses_highs: bool, seed: int) -> tuple[float, bool]:
    result = solve(problem, time_limit=seconds, seed=seed, device="cpu", highs=uses_highs)
    return result.objective if result.feasible else -model_of(problem).sign * math.inf, result.optimal


def _shown(found: tuple[float, bool] | None) -> str:
    if found is None:
        return ""
    return f"{found[0]:.10g}{'*' * found[1]}" if math.isfinite(found[0]) else "none"


def main() -> None:
    parser = parser_with_data(__doc__)
    parser.add_argument("--draw", type=int, default=1, help="the seed of the generated models")
    parser.add_argument("--no-highs", action="store_true", help="our search alone")
    parser.add_argument("--peers-file", type=Path, help="keeps the peers' results from one run to the next")
    options, counts = parser.parse_args(), Counter[tuple[str, str]]()
    path = options.peers_file
    kept = json.loads(path.read_text()) if path and path.exists() else {}
    heading("Model", "Variables", "Rows", "HiGHS", "CP-SAT", "gpu-ddts", "Behind by")
    for kind, name, problem in _problems(options.data, options.only, options.draw):
        seconds = MIPLIB_SECONDS if kind == "MIPLIB" else GENERATED_SECONDS
        model, theirs = model_of(problem), dict[str, tuple[float, bool]]()
        assert model.rows is not None
        for setting, peer in {
            **({"HiGHS": highs.on_program} if model.is_linear else {}),
            **cp_sat_settings(model),
        }.items():
            key = f"{name}, {model.digest[:8]}, {setting}"
            is_beaten = setting != "HiGHS" and any(own[1] for at, own in theirs.items() if at != "HiGHS")
            if key not in kept and not options.no_peers and not is_beaten:
                kept[key] = _median(partial(outcome, peer, problem, seconds), options.seeds)
                if path:
                    path.write_text(json.dumps(kept))
            theirs |= {setting: kept[key]} if key in kept else {}
        of_highs = theirs.pop("HiGHS", None)
        of_cp_sat = max(theirs.values(), key=lambda own: (model.sign * own[0], own[1]), default=None)
        best = max((model.sign * own[0] for own in (of_highs, of_cp_sat) if own), default=-math.inf)
        ours = _median(partial(_ours, problem, seconds, not options.no_highs), options.seeds)
        behind = (best - model.sign * ours[0]) / max(abs(best), 1) if best > model.sign * ours[0] else 0
        cells = map(_shown, (of_highs, of_cp_sat, ours))
        row(name, model.variables, len(model.rows.names), *cells, f"{behind:.2%}" if behind else "")
        kind += ", linear" if model.is_linear else ", quadratic"
        tests = {"models": 1, "feasible if a peer is": behind < math.inf, "within 1%": behind <= NEAR}
        counts.update({(kind, test): int(own) for test, own in {**tests, "as good": not behind}.items()})
    print("\n* proven optimal")
    for kind in dict.fromkeys(kind for kind, _ in counts):
        print(
            f"{kind}:", ", ".join(f"{count} {test}" for (own, test), count in counts.items() if own == kind)
        )
