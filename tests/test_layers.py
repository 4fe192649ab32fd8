"""Imports go one way, and only where each package's docstring says."""

import ast
import graphlib
import re
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MODULES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts): path
    for package in ("gpu_ddts", "cpu_reference")
    for path in (ROOT / package).rglob("*.py")
}
PACKAGES = sorted({module.rpartition(".")[0] for module in MODULES})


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


IMPORTS = {module: set(imports_of(module)) for module in MODULES}


def is_within(module, place):
    return f"{module}.".startswith(f"{place}.")


def permitted(package):
    """Beside the package itself. Names are relative to gpu_ddts, except those of cpu_reference."""
    docstring = ast.get_docstring(ast.parse(MODULES[f"{package}.__init__"].read_text("utf-8")))
    holds, listed = docstring.split("May import:")
    assert holds.strip()
    names = set(re.findall(r"\w+(?:\.\w+)*", listed)) - {"nothing"}
    return {name if name.startswith("cpu_reference") else f"gpu_ddts.{name}" for name in names}


@pytest.mark.parametrize("package", PACKAGES)
def test_a_package_imports_just_what_its_docstring_says(package):
    own = [module for module in MODULES if module.rpartition(".")[0] == package]
    outside = {other for module in own for other in IMPORTS[module] if not is_within(other, package)}
    places = permitted(package)
    assert {other for other in outside if not any(is_within(other, place) for place in places)} == set()
    assert {place for place in places if not any(is_within(other, place) for other in outside)} == set()


@pytest.mark.parametrize("depth", [1, 2, 3, 4])
def test_no_imports_form_a_circle(depth):
    """Among the two top packages, their parts, those parts' rooms, and all modules."""
    needs = {}
    for module, others in IMPORTS.items():
        place = tuple(module.split(".")[:depth])
        needs.setdefault(place, set()).update({tuple(other.split(".")[:depth]) for other in others} - {place})
    assert any(needs.values()) and set(graphlib.TopologicalSorter(needs).static_order()) == set(needs)


def test_no_search_can_see_a_name_or_a_record():
    importers = {module for module in MODULES if any(".instances." in other for other in IMPORTS[module])}
    assert {module.split(".")[1] for module in importers} == {"instances", "_load", "cli"}


def test_the_checker_of_certificates_imports_nothing_of_the_search_presolve_or_provers():
    reached = {"gpu_ddts._verify"}
    while more := set().union(*map(IMPORTS.get, reached)) - reached:
        reached |= more
    solving = {"search", "presolve", "subsolvers", "families", "backends", "run", "cycles", "exact"}
    assert "gpu_ddts.certificates.checker" in reached
    assert {module for module in reached if module.split(".")[1] in solving} == set()


def test_no_package_reads_a_private_member_of_a_problem():
    private = re.compile(r"\b(problem|model)\._(?!replace)\w")
    assert [name for name, path in MODULES.items() if private.search(path.read_text("utf-8"))] == [
        "gpu_ddts._problem"
    ]


def test_tests_may_import_scripts_but_nothing_else_does_and_scripts_import_no_tests():
    def importing(folder, package):
        statement = re.compile(rf"^\s*(from|import) {package}\b|[\"']{package}\.\w", re.M)
        return [
            path.name for path in (ROOT / folder).rglob("*.py") if statement.search(path.read_text("utf-8"))
        ]

    assert importing("tests", "scripts") and not importing("scripts", "tests")
    assert not importing("gpu_ddts", "scripts") and not importing("cpu_reference", "scripts")


def test_one_module_has_all_use_of_numbas_private_names():
    private = re.compile(r"numba\.(core|cpython)\b|\b_nrt\b")
    users = [name for name, path in MODULES.items() if private.search(path.read_text("utf-8"))]
    assert users == ["cpu_reference.support.numba_private"]
