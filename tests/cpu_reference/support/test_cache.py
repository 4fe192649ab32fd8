import os
import subprocess
import sys

import pytest

from cpu_reference.support.cache_files import Files

pytestmark = pytest.mark.slow

CHANGES = {
    "a module is gone": "sys.modules['numba.core.runtime'] = None",
    "a class is gone": "del numba.core.caching.FunctionCache",
    "a method is gone": "del numba.core.caching.Cache._guard_against_spurious_io_errors",
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_numba_without_the_private_names_gets_its_ordinary_cache(change):
    code = f"""
import sys, numba, numba.core.caching
{CHANGES[change]}
from cpu_reference.support.terms import fill_flip_gains
print(type(fill_flip_gains._cache).__name__)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "FunctionCache\n", done.stderr


WITHOUT_ANY = """
import importlib, numba
find = importlib.import_module
def hiding(name, *package):
    if name.startswith("numba.core.") and sys._getframe(1).f_globals["__name__"].startswith("cpu_reference"):
        raise ImportError(name)
    return find(name, *package)
importlib.import_module = hiding
"""
RUN = """
from cpu_reference.support import jit
from gpu_ddts import solve
from tests.helpers import random_graph
result = solve(random_graph(1, 30, 400), rounds=3, starts=4, seed=1, device="cpu", threads=1)
print(sorted(jit.STEP_OPTIONS.keys() & {"pipeline_class", "_nrt"}), result.solution.tolist(), result.moves)
"""


def test_a_numba_without_any_private_name_compiles_kernels_that_make_the_same_moves(tmp_path):
    usual = subprocess.check_output([sys.executable, "-c", RUN], text=True)
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
    ordinary = subprocess.check_output(
        [sys.executable, "-c", f"import sys{WITHOUT_ANY}{RUN}"], text=True, env=environment
    )
    assert ordinary == usual.replace("['_nrt', 'pipeline_class']", "[]") != usual
    assert list(tmp_path.rglob("*.nbi"))  # the index of numba's ordinary cache


def test_two_writers_keep_their_signatures_apart(tmp_path):
    first, second = (Files(tmp_path, "kernel", "sources") for _ in range(2))
    first.save("int32", "one")
    second.save("int64", "other")
    assert [second.load("int32"), first.load("int64"), first.load("int8")] == ["one", "other", None]


def test_a_damaged_file_is_a_miss(tmp_path):
    files = Files(tmp_path, "kernel", "sources")
    files.save("key", "machine code" * 50)
    (path,) = tmp_path.iterdir()
    whole = path.read_bytes()
    for damaged in (b"", bytes(4), whole[:100], whole[:100] + bytes(9) + whole[109:]):
        path.write_bytes(damaged)
        assert files.load("key") is None


def test_changed_sources_replace_the_files_of_that_kernel_alone(tmp_path):
    for name, sources in (("kernel", "old"), ("kernel_too", "old"), ("kernel", "new")):
        Files(tmp_path, name, sources).save("key", sources)
    assert sorted(path.name.split(".")[:2] for path in tmp_path.iterdir()) == [
        ["kernel", "new"],
        ["kernel_too", "old"],
    ]
