import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cpu_reference.plain import tabu as plain
from cpu_reference.support.graph import MAX_STRENGTH, Edges, score, strengths
from cpu_reference.support.rules import TRAJECTORY
from cpu_reference.tabu import buckets, dense, search, tiles
from gpu_ddts.presolve.graphs.adjacency import Pinned
from ...helpers import SEEDS, cuts, random_edges

pytestmark = pytest.mark.slow

STRUCTURES = {
    "buckets": lambda graph: buckets.allocate(graph.size, int(strengths(graph)[0].max())),
    "tiles": lambda graph: tiles.allocate(graph.size),
    "dense": lambda graph: dense.allocate(dense.as_matrix(graph)),
}


def make_rules(count=1, **fields):
    rules = np.zeros(count, TRAJECTORY)
    for name, value in {"tenure_span": 1, "patience": 10**6, **fields}.items():
        rules[name] = value
    return rules


def tuned(structure, graph, rules, sides, stop=0):
    scores, moves = np.zeros((2, len(rules)), np.int64)
    results = search.Results(sides.copy(), np.ones(sides.shape, np.uint16), scores, moves)
    gains, work = STRUCTURES[structure](graph), search.workspace(graph.size)
    search.search_each(graph, gains, work, rules, results, np.array([stop], np.uint8))
    return results


def assert_agree(structure, graph, rules, sides):
    results = tuned(structure, graph, rules, sides)
    for row, rule in enumerate(rules):
        best, frequency = sides[row].copy(), np.zeros(graph.size, np.uint16)
        assert plain.tabu_search(graph, rule, best, frequency) == (results.scores[row], results.moves[row])
        assert np.array_equal(best, results.sides[row])
        assert np.array_equal(frequency, results.flip_frequency[row])
        assert score(graph, best) == results.scores[row]


@pytest.mark.parametrize(
    ("structure", "largest"),
    [("buckets", 1), ("buckets", 9), ("tiles", 1), ("tiles", 10**12), ("dense", 127), ("dense", 10**12)],
)
@given(seed=SEEDS, size=st.integers(2, 150), degree=st.integers(1, 12))
def test_tuned_and_plain_agree_move_for_move(structure, largest, seed, size, degree):
    """Flip counts that are equal after each number of moves mean that each move was the same."""
    random, moves = np.random.default_rng(seed), [*range(30), 300]
    graph = Pinned(random_edges(seed, size + 1, size * degree // 2 + 1, largest), size).graph
    base = random.integers(size - 1)
    span = random.integers(1, size - base)
    rules = make_rules(31, key=seed, move_limit=moves, tenure_base=base, tenure_span=span, patience=100)
    assert_agree(structure, graph, rules, np.tile(random.integers(2, size=size, dtype=np.uint8), (31, 1)))


@pytest.mark.parametrize("structure", ["buckets", "tiles"])
def test_they_agree_where_the_summaries_have_several_words(structure):
    size, random = 9000, np.random.default_rng(1)
    tails = np.arange(size, dtype=np.int32)
    graph = Pinned(Edges(size, tails, (tails + 1) % size, random.choice([-3, -1, 1, 2], size))).graph
    rules = make_rules(2, key=[1, 2], move_limit=6000, tenure_base=90, tenure_span=500)
    assert_agree(structure, graph, rules, random.integers(2, size=(2, size), dtype=np.uint8))


@pytest.mark.parametrize("structure", ["tiles", "dense"])
def test_the_largest_allowed_gains_do_not_overflow(structure):
    leaves, weights = np.arange(1, 5, dtype=np.int32), MAX_STRENGTH // 4 - np.array([0, 0, 0, 1])
    graph = Pinned(Edges(5, 0 * leaves, leaves, weights), 5).graph
    results = tuned(structure, graph, make_rules(move_limit=50, tenure_span=3), np.zeros((1, 5), np.uint8))
    assert results.scores[0] == MAX_STRENGTH - 1


@given(SEEDS)
def test_each_move_is_the_best_one_that_is_free_or_aspires(seed):
    edges, tenure = random_edges(seed, 12, 30, 9), 8
    graph, start = Pinned(edges, 12).graph, np.zeros(12, np.uint8)
    side, counts, last_flip, best = start.copy(), np.zeros(12, np.uint16), np.full(12, -99), 0
    for move in range(40):
        before, rule = counts.copy(), make_rules(key=seed, move_limit=move + 1, tenure_base=tenure - 1)[0]
        reported, _ = plain.tabu_search(graph, rule, start.copy(), counts)
        (vertex,) = np.flatnonzero(counts != before)
        after = cuts(edges, side ^ np.eye(12, dtype=np.uint8)) // np.gcd.reduce(edges.weights)
        admissible = (move - last_flip > tenure) | (after > best)
        assert admissible[vertex] and after[vertex] == after[admissible].max()
        side[vertex] ^= 1
        last_flip[vertex], best = move, max(best, after[vertex])
        assert reported == best


def test_a_search_ends_after_its_patience_without_a_new_best():
    graph = Pinned(random_edges(1, 40, 100)).graph
    first = tuned("buckets", graph, make_rules(move_limit=9000, tenure_span=9), np.zeros((1, 40), np.uint8))
    again = tuned("buckets", graph, make_rules(move_limit=9000, patience=77), first.sides)
    assert (again.scores[0], again.moves[0], again.flip_frequency.sum()) == (first.scores[0], 77, 77)


def test_a_raised_flag_stops_the_search():
    graph = Pinned(random_edges(1, 40, 100)).graph
    assert tuned("tiles", graph, make_rules(move_limit=99), np.zeros((1, 40), np.uint8), stop=1).moves[0] == 0
