"""What a program written against a release may use.

Each tests/data/*-api.json was printed by `surface` there.
"""

import dataclasses
import inspect
import json
import re

import pytest

import gpu_ddts
from gpu_ddts.dimod import DDTSSampler
from ..helpers import DATA, cli

COMMANDS = ("run", "evaluate", "bound", "info", "list", "export", "bench", "doctor")


def parameters(function):
    return [
        f"{own.name} {own.kind.name} {own.default!r}"
        for own in inspect.signature(function).parameters.values()
    ]


def surface():
    found = {}
    for name, value in {
        **{own: getattr(gpu_ddts, own) for own in gpu_ddts.__all__},
        "DDTSSampler": DDTSSampler,
    }.items():
        if inspect.isfunction(value):
            found[name] = parameters(value)
            continue
        fields = dataclasses.fields(value) if dataclasses.is_dataclass(value) else ()
        members = [own for own in (*vars(value), *(field.name for field in fields)) if own[0] != "_"]
        found[name] = sorted({*members, *(base.__name__ for base in value.__mro__)})
        methods = (own for own in members if inspect.isfunction(getattr(value, own, None)))
        found |= {f"{name}.{own}": parameters(getattr(value, own)) for own in methods}
    found["DDTSSampler.parameters"] = sorted(DDTSSampler().parameters)
    return found | {
        f"gpu-ddts {own}": sorted(set(re.findall(r"(?<= )--?[a-z-]+", cli(own, "--help").stdout)))
        for own in COMMANDS
    }


@pytest.fixture(scope="module")
def current():
    return surface()


@pytest.mark.parametrize("release", ["2", "3"])
def test_all_that_was_released_is_still_there_in_the_same_order(current, release):
    released = json.loads((DATA / f"{release}-api.json").read_text())
    assert {name: [own for own in current[name] if own in released[name]] for name in released} == released
