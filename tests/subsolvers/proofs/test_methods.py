"""Each method on its own, against brute force and against the other."""

import math

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from cpu_reference.exact.forms import proven_forms
from cpu_reference.exact.ordering import greedy_order
from cpu_reference.exact.shifts import proposed_shifts
from cpu_reference.support.graph import Edges
from gpu_ddts.core.cores import Cores
from gpu_ddts.subsolvers.proofs import branch_and_bound, variable_elimination
from gpu_ddts.subsolvers.proofs.exact_graph import in_64_bits, rounded_against
from gpu_ddts.subsolvers.proofs.task import OutOfReach, Task
from ...helpers import SEEDS, all_sides, cuts, random_edges

LARGEST = st.sampled_from([1, 3, 10**6, 10**14])


def task(count=1, slack=0, cores=1, seconds=math.inf):
    return Task(1, lambda: seconds, np.zeros(1, np.uint8), Cores(cores), count=count, slack=slack)


def eliminated(edges, own):
    return variable_elimination.best_cuts(edges, variable_elimination.plan(edges, own)[1], own)


def branched(edges, own):
    return branch_and_bound.best_cuts(edges, np.zeros(edges.size, np.uint8), own, math.inf)


@st.composite
def graphs(draw, most=14):
    size = draw(st.integers(2, most))
    pairs = size * (size - 1) // 2
    return random_edges(draw(SEEDS), size, draw(st.integers(pairs // 4 + 1, pairs)), draw(LARGEST))


def grid(rows, columns, seed=0):
    cells = np.arange(rows * columns, dtype=np.int32).reshape(rows, columns)
    tails, heads = np.append(cells[:-1], cells[:, :-1]), np.append(cells[1:], cells[:, 1:])
    return Edges(cells.size, tails, heads, np.random.default_rng(seed).choice([-3, -2, 1, 4], len(tails)))


@pytest.mark.parametrize("method", [eliminated, branched])
@given(graphs(), st.sampled_from([1, 2, 7, 100]), st.sampled_from([0, 0, 1]))
def test_a_method_lists_the_best_cuts(method, edges, count, slack):
    every = np.sort(cuts(edges, all_sides(edges.size)[::2]))[::-1]
    wanted = every[every >= every[:count][-1] - slack] if slack else every[:count]
    assume(len(wanted) < 1000)
    losses, sides = method(edges, task(count, slack))
    assert cuts(edges, sides).tolist() == wanted.tolist() == (every[0] - losses).tolist()
    assert len({(side ^ side[0]).tobytes() for side in sides}) == len(wanted)


@settings(max_examples=40)
@given(graphs(11), st.floats(-1, 3), st.floats(0.2, 3))
def test_no_completion_exceeds_a_form_whatever_the_shifts(edges, floor, factor):
    couplings = np.zeros((edges.size, edges.size))
    couplings[edges.tails, edges.heads] = edges.weights / abs(edges.weights).max()
    couplings += couplings.T
    order, shifts = proposed_shifts(couplings, floor * edges.size, math.inf, task().stop)
    couplings, shifts = couplings.take(order, 0).take(order, 1), shifts.take(order, 1)
    assert proven_forms(couplings, shifts) and not proven_forms(couplings, 0 * shifts)
    if forms := proven_forms(couplings, factor * shifts):
        spins = 1 - 2 * all_sides(edges.size).astype(np.int64)
        energies = ((spins @ couplings) * spins).sum(axis=1) / 2
        values = np.einsum("si,dij,sj->sd", spins, forms.weights[:, :, : edges.size], spins) // 2
        assert ((values + forms.constants) / forms.scales >= energies[:, None]).all()


@pytest.mark.parametrize(("rows", "columns"), [(9, 10), (3, 45)])
def test_the_methods_agree_on_paths_of_several_words_and_on_several_threads(rows, columns, monkeypatch):
    monkeypatch.setattr(branch_and_bound, "SLICE_NODES", 500)
    edges = grid(rows, columns)
    listed = eliminated(edges, task(20))
    found = branch_and_bound.best_cuts(edges, listed.sides[-1], task(20, cores=3), math.inf)
    assert cuts(edges, found.sides).tolist() == cuts(edges, listed.sides).tolist()


def test_a_sweep_finds_the_width_of_a_grid():
    order = greedy_order(grid(14, 14), 0, 1, True, 1 << 30)
    assert np.count_nonzero(order.scopes >= 0, axis=1).max() <= 15


def test_elimination_stands_aside_beyond_its_memory(monkeypatch):
    edges = grid(14, 14)
    entries = variable_elimination.plan(edges, task())[1].entries
    monkeypatch.setattr(variable_elimination, "MAX_BYTES", entries // 4)
    assert variable_elimination.plan(edges, task()) == (math.inf, None)


def test_branch_and_bound_stands_aside_from_a_tree_that_would_take_too_long():
    with pytest.raises(OutOfReach):
        branch_and_bound.best_cuts(random_edges(1, 120, 5000), np.zeros(120, np.uint8), task(), 60)


UNITS = st.sampled_from(
    [(0.1, 0.2, 0.3, 0.7), (1, 2**0.5), (1e-200, 1.0, 3e150), (0.01, 1 / 3, math.pi, 7e-9)]
)


@given(UNITS, SEEDS)
def test_weights_in_64_bits_hide_no_better_cut(units, seed):
    edges = random_edges(seed, 7, 15)
    chosen = np.random.default_rng(seed).choice(units, 15) * edges.weights
    ratios = [weight.as_integer_ratio() for weight in chosen.tolist()]
    exact = edges._replace(weights=np.array([(top << 1100) // low for top, low in ratios], object))
    rounded, slack = in_64_bits(exact)
    true, near = (cuts(own, all_sides(7)) for own in (exact, rounded))
    assert (true[:, None] > true)[near[:, None] > near + slack].all()
    assert slack == 0 or (len(units) == 4 and units[0] == 0.01)
    against = cuts(rounded_against(exact, all_sides(7)[seed % 128]), all_sides(7))
    assert (against > against[seed % 128])[true > true[seed % 128]].all()
    assert slack or (true[:, None] == true)[near[:, None] == near].all()
