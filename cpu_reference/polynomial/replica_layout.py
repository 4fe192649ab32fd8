"""A polynomial laid out for 64 replicas: each variable's field as a list of terms to count.

A variable has its field where nothing is counted, and its number of groups. A group has a weight, a number of
terms, their number of other literals, and whether they are parities. Then come the terms. An AND also has the
literal that is always true if it is counted where it fails, or else its negation. Where weights are seldom
equal, no term is counted: each comes after its own weight, and their group has none.
"""

from typing import NamedTuple

import numpy as np
from numba import uint64 as u64

from ..support.jit import Array, kernel, step
from .cooling import narrowed
from .terms import Polynomial

GROUP = 15  # terms, which are counted in four bits
HEADER = 4
PARITY, AND = range(2)
TERMS_FOR_A_GROUP = 3  # on average. With fewer, groups of varying length cost more than they save


class ReplicaLayout(NamedTuple):
    terms: Polynomial
    program: Array  # int32
    counts: bool


class _Cursor(NamedTuple):
    """Of each variable, in the program."""

    begin: Array
    group: Array
    end: Array
    last: Array  # what the terms of that group share
    members: Array  # their number


@step
def _write_term(terms: Polynomial, term: int, own: int, cursor: _Cursor, program: Array) -> None:
    """For the variable of the literal at `own`. The last group has room for it."""
    variable, weight = terms.literals[own] >> 1, narrowed(terms.weights[term])
    first, end, at = np.int64(terms.offsets[term]), np.int64(terms.offsets[term + 1]), cursor.end[variable]
    for other in range(first, end):
        if other != own:
            program[at], at = terms.literals[other], at + 1
    if term < terms.parities:  # the others' exclusive or is counted
        program[at - 1] ^= (weight < 0) ^ (end - first) & 1
        program[cursor.begin[variable]] -= abs(weight)
    else:
        is_negative = (weight < 0) ^ np.int64(terms.literals[own]) & 1
        program[at] = 2 * terms.size + 1 - is_negative
        program[cursor.begin[variable]] -= abs(weight) * is_negative


@kernel
def _walk(terms: Polynomial, order: Array, counts: bool, cursor: _Cursor, program: Array) -> None:
    """Without a program, it only moves the ends."""
    for term in order:
        weight = narrowed(terms.weights[term])
        width = np.int64(terms.offsets[term + 1] - terms.offsets[term]) - 1
        kind = PARITY if term < terms.parities else AND
        shared = (width << 16 | abs(weight) * counts) << 1 | kind
        for own in range(terms.offsets[term], terms.offsets[term + 1]):
            variable = u64(terms.literals[own] >> 1)
            if width == 0:
                if len(program):
                    program[cursor.begin[variable]] += weight * (1 - 2 * np.int64(terms.literals[own] & 1))
                continue
            if cursor.last[variable] != shared or (counts and cursor.members[variable] == GROUP):
                at = cursor.group[variable] = cursor.end[variable]
                cursor.end[variable], cursor.last[variable], cursor.members[variable] = at + HEADER, shared, 0
                if len(program):
                    program[at], program[at + 2], program[at + 3] = abs(weight) * (2 - kind), width, kind
                    program[cursor.begin[variable] + 1] += 1
            cursor.members[variable] += 1
            cursor.end[variable] += not counts
            if len(program):
                if not counts:
                    program[cursor.end[variable] - 1] = abs(weight) * (2 - kind)
                program[cursor.group[variable] + 1] += 1
                _write_term(terms, term, np.int64(own), cursor, program)
            cursor.end[variable] += width + kind


def lay_out_replicas(terms: Polynomial) -> ReplicaLayout:
    is_and = np.arange(len(terms.weights)) >= terms.parities
    keys = (2 * np.diff(terms.offsets).astype(np.int64) + is_and) << 32 | abs(terms.weights).astype(np.int64)
    order = np.argsort(keys, kind="stable")
    kinds = np.count_nonzero(np.diff(keys[order])) + 1
    counts = bool(kinds <= 2 or len(terms.literals) >= TERMS_FOR_A_GROUP * kinds * terms.size)
    cursor = _Cursor(*np.zeros((5, terms.size), np.int64))
    _walk(terms, order, counts, cursor, np.zeros(0, np.int32))
    ends = np.cumsum(cursor.end + 2)
    cursor.begin[1:], cursor.last[:] = ends[:-1], 0
    cursor.end[:] = cursor.begin + 2
    _walk(terms, order, counts, cursor, program := np.zeros(ends[-1], np.int32))
    return ReplicaLayout(terms, program, counts)
