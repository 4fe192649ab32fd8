"""Rounding is reported where it erases something, and only there."""

import json

import numpy as np
import pytest

from gpu_ddts import Problem, solve
from ...helpers import cli

RANDOM = np.random.default_rng(0)
GAUSSIAN = RANDOM.standard_normal((60, 60))
SAME = np.kron(np.eye(8, dtype=int), np.ones((8, 8), int)) + np.kron(
    np.ones((8, 8), int), np.eye(8, dtype=int)
)
PENALTIES = SAME - 4 * np.eye(64, dtype=int)  # of an assignment, 8 by 8
ROW = RANDOM.integers(1, 1000, 40)


def warnings(matrix):
    return [
        own for own in solve(Problem.qubo(matrix), rounds=1, starts=8, seed=1).warnings if "rounded" in own
    ]


@pytest.mark.parametrize(
    "matrix",
    [
        1e13 * PENALTIES + np.diag(RANDOM.random(64)),
        1e13 * PENALTIES + np.diag(100 * RANDOM.random(64)),
        1e13 * PENALTIES + RANDOM.random((64, 64)),
        10**15 * PENALTIES + np.diag(RANDOM.integers(1, 99, 64)),
        10**9 * (np.outer(ROW, ROW) - np.diag(18_000 * ROW)) + np.diag(RANDOM.integers(1, 99, 40)),
    ],
    ids=["reals", "larger reals", "products", "whole numbers", "a squared row"],
)
def test_an_objective_that_penalties_erase_is_reported(matrix):
    assert len(warnings(matrix)) == 1


@pytest.mark.parametrize(
    "matrix",
    [
        GAUSSIAN,
        GAUSSIAN.astype(np.float32),
        GAUSSIAN.round(2),
        GAUSSIAN.round(1) + GAUSSIAN.T.round(1) * 3,
        (GAUSSIAN * 2.0**58).astype(np.int64),
        1e3 * PENALTIES + np.diag(RANDOM.random(64)),
        10**13 * PENALTIES + np.diag(RANDOM.integers(1, 99, 64)),
    ],
    ids=["reals", "singles", "decimals", "sums", "huge", "usual penalties", "penalties that fit"],
)
def test_harmless_rounding_is_not(matrix):
    assert warnings(matrix) == []


def test_info_gives_no_step_for_weights_that_are_its_multiples_already(tmp_path):
    np.save(tmp_path / "q.npy", GAUSSIAN.round(2))
    facts = json.loads(cli("info", tmp_path / "q.npy", "--json").stdout)
    assert (facts["weights_rounded"], facts["rounding_step"]) == (True, None)
