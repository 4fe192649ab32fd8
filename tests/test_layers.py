"""Imports go one way."""

import ast
import graphlib
import re
from importlib.util import resolve_name
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = """cpu_reference _errors _terms core _result formats instances presolve backends search relaxation
cluster checkpoints run _problem _load _bound _solve dimod cli __main__ __init__""".split()  # noqa: SIM905
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for package in ("gpu_ddts", "cpu_reference")
    for path in (ROOT / package).rglob("*.py")
}


def imports_of(module):
    """Those inside functions and under TYPE_CHECKING too."""
    for node in ast.walk(ast.parse(MODULES[module].read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in MODULES)
        elif isinstance(node, ast.ImportFrom):
            home = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
            for alias in node.names:
                options = (f"{home}.{alias.name}", home, f"{home}.__init__")
                yield from [name for name in options if name in MODULES][:1]


def layer(module):
    package, part = module.split(".")[:2]
    return LAYERS.index(part if package == "gpu_ddts" else package)


def test_no_module_imports_a_higher_layer():
    pairs = [(module, other) for module in MODULES for other in imports_of(module)]
    assert len(pairs) > 300 and [pair for pair in pairs if layer(pair[1]) > layer(pair[0])] == []


def test_no_imports_form_a_circle():
    order = graphlib.TopologicalSorter({module: set(imports_of(module)) for module in MODULES})
    assert set(order.static_order()) == set(MODULES)


def test_no_package_reads_a_private_member_of_a_problem():
    private = re.compile(r"\b(problem|model)\._(?!replace)\w")
    assert [name for name, path in MODULES.items() if private.search(path.read_text("utf-8"))] == [
        "gpu_ddts._problem"
    ]
