import pytest

from scripts.peers.modelling_tools import WRITERS
from scripts.suites.writers import verdicts

pytestmark = pytest.mark.slow

COUNT = 25


@pytest.mark.parametrize("tool", ["pulp", "pyomo", "highs", "dimod", "or-tools"])
def test_a_tools_own_files_give_the_brute_force_answer(tool, tmp_path):
    assert verdicts(tool, COUNT, tmp_path) == {format: {"right": COUNT} for format in WRITERS[tool].formats}
