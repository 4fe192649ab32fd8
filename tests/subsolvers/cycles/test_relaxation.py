"""The search for cycles and the ascent, against enumeration and a linear programming solver."""

import itertools
from fractions import Fraction

import networkx
import numpy as np
import pytest
from hypothesis import given
from scipy.optimize import linprog

from cpu_reference.cycles.inequalities import EDGE_SHIFT, NEGATED, REVERSED
from gpu_ddts.subsolvers.cycles import dual, separator
from gpu_ddts.subsolvers.cycles.inequalities import NO_CYCLES
from gpu_ddts.subsolvers.cycles.minor import Minor
from gpu_ddts.subsolvers.cycles.relaxation import Relaxation
from gpu_ddts.subsolvers.cycles.rounding import combined
from ...helpers import SEEDS, all_sides, cuts, random_edges, small_edges


def all_inequalities(edges):
    """Return the matrix and the right-hand sides of all of them, as upper bounds."""
    graph = networkx.Graph()
    graph.add_edges_from((*ends, {"number": at}) for at, ends in enumerate(zip(edges.tails, edges.heads)))
    rows, limits = [], []
    for cycle in networkx.chordless_cycles(graph):
        numbers = [graph.edges[pair]["number"] for pair in itertools.pairwise([*cycle, cycle[0]])]
        for signs in itertools.product((1, -1), repeat=len(numbers)):
            if signs.count(1) % 2:
                rows.append(np.bincount(numbers, signs, len(edges.weights)))
                limits.append(signs.count(1) - 1)
    return np.array(rows), np.array(limits)


def tightened(edges, rounds):
    relaxation = Relaxation.without_cycles(Minor.whole(edges))
    random = np.random.default_rng(0)
    for _ in range(rounds):
        relaxation.tighten(np.zeros(edges.size, np.uint8), random)
    return relaxation


@pytest.mark.parametrize("seed", range(20))
def test_it_finds_violated_odd_cycles_and_only_those(seed):
    edges = random_edges(seed, 9, 16)
    random = np.random.default_rng(seed)
    point = random.beta(0.4, 0.4, 16)
    side = np.zeros(9, np.uint8)
    found, _ = separator.violated_cycles(Minor.whole(edges), point, side, NO_CYCLES, 1e3, random)
    for begin, end in itertools.pairwise(found.starts):
        literals = found.literals[begin:end]
        numbers = literals >> EDGE_SHIFT
        ends = np.array([edges.tails[numbers], edges.heads[numbers]])
        starts, stops = np.where(literals & REVERSED, ends[::-1], ends)
        assert (np.roll(starts, -1) == stops).all() and len(set(starts)) == len(starts) > 2
        assert (literals & NEGATED).sum() % 2
        assert abs(point[numbers] - (literals & NEGATED)).sum() < 1
    matrix, limits = all_inequalities(edges)
    assert found.total or (matrix @ point - limits).max() < 0.4  # the tolls hide what is barely violated


@pytest.mark.parametrize("seed", range(6))
def test_the_bound_comes_near_the_optimum_of_the_linear_program(seed):
    edges = random_edges(seed, 11, 40, largest=9)
    matrix, limits = all_inequalities(edges)
    optimum = -linprog(-edges.weights, matrix, limits, bounds=(0, 1)).fun
    trivial = np.maximum(edges.weights, 0).sum()
    assert optimum - 1e-6 <= tightened(edges, 60).latest.bound <= optimum + 0.03 * (trivial - optimum)


def test_multipliers_that_would_overflow_still_give_a_true_bound():
    edges = random_edges(0, 12, 66)
    latest = tightened(edges, 5).latest
    many = latest.dual.select(np.repeat(np.arange(latest.dual.cycles.total), 300))
    proven = latest.costs.proven(many._replace(multipliers=np.full(many.cycles.total, np.inf)))
    assert proven.dual.multipliers.max() < dual.LARGEST_MULTIPLIER
    weights = edges.weights / Fraction(1) / proven.costs.unit
    total = 0
    for multiplier, ends in zip(proven.dual.multipliers.tolist(), itertools.pairwise(many.cycles.starts)):
        total -= multiplier
        for literal in many.cycles.literals[slice(*ends)].tolist():
            weights[literal >> EDGE_SHIFT] += -multiplier if literal & NEGATED else multiplier
            total += multiplier * (literal & NEGATED)
    assert proven.bound == (total + np.maximum(weights, 0).sum()) * proven.costs.unit


@given(small_edges(9), SEEDS)
def test_a_minor_has_the_cuts_that_keep_its_ties(edges, seed):
    random = np.random.default_rng(seed)
    whole = Minor.whole(edges)
    is_cut = whole.is_cut(random.integers(2, size=edges.size))
    chosen = np.flatnonzero(random.random(len(is_cut)) < 0.3)
    minor, _ = whole.contracted(whole.ties(chosen, is_cut))
    sides = all_sides(edges.size)
    keeps = ((sides[:, edges.tails] != sides[:, edges.heads]) == is_cut)[:, chosen].all(axis=1)
    values = [minor.cut(side) for side in all_sides(minor.edges.size)]
    assert sorted(values) == sorted(cuts(edges, sides[keeps]))
    assert values == [cuts(edges, minor.lifted(side)) for side in all_sides(minor.edges.size)]
    assert all(minor.attainable(value) == value for value in values)


@given(small_edges(), SEEDS)
def test_a_combination_is_as_good_as_both_cuts(edges, seed):
    sides = np.random.default_rng(seed).integers(2, size=(2, edges.size), dtype=np.uint8)
    assert cuts(edges, combined(Minor.whole(edges), *sides)) >= cuts(edges, sides).max()
