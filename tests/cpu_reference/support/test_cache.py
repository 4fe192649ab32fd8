import subprocess
import sys

import pytest

from cpu_reference.support.cache import Files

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


def test_a_numba_without_the_private_names_gets_its_ordinary_compiler():
    code = """
import numba.core.codegen as codegen
from unittest.mock import patch
with patch.object(codegen, "JITCodeLibrary", object):
    from cpu_reference.support import compiler
print(compiler.StepCompiler is compiler.KernelCompiler is compiler.Compiler)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "True\n", done.stderr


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
