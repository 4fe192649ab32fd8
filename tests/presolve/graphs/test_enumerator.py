import numpy as np
from hypothesis import given

from gpu_ddts.presolve.graphs.enumerator import all_cuts, best_cut
from ...helpers import all_sides, cuts, random_edges, small_edges


@given(small_edges())
def test_every_cut_has_its_value_and_the_best_is_chosen(edges):
    expected = cuts(edges, all_sides(edges.size))
    assert np.array_equal(all_cuts(edges, edges.size), expected)
    assert cuts(edges, best_cut(edges, 5)) == expected.max()


def test_keys_reach_every_optimum():
    triangle = random_edges(0, 3, 3)._replace(weights=np.ones(3, np.int64))
    assert {tuple(best_cut(triangle, key)) for key in range(30)} == {(1, 0, 0), (0, 1, 0), (1, 1, 0)}
