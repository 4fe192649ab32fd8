import subprocess
import sys

import pytest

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
from cpu_reference.support.terms import fill_greedily
print(type(fill_greedily._cache).__name__)
"""
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert done.stdout == "FunctionCache\n", done.stderr
