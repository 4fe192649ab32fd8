import pytest

from gpu_ddts import Problem, solve
from ..helpers import random_edges


@pytest.fixture(scope="session")
def branched(tmp_path_factory):
    """A small graph whose proof merges and branches, and the text of its certificate."""
    edges = random_edges(5, 9, 36, largest=9)
    edges = edges._replace(weights=abs(edges.weights) + 3)
    path = tmp_path_factory.mktemp("certificates") / "proof"
    solve(Problem.maxcut(list(zip(*(column.tolist() for column in edges[1:])))), seed=1, certificate=path)
    assert "branch" in path.read_text()
    return edges, path.read_text()
