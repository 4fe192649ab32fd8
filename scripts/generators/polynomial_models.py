"""Generated problems of degree 3 and more, as tables of terms or as weighted clauses."""

import itertools
from collections import Counter

import numpy as np

from gpu_ddts._terms import Array

Table = dict[tuple[int, ...], float]
Clauses = list[tuple[int, tuple[int, ...]]]  # a weight, and literals as in DIMACS


def labs(length: int) -> Table:
    """The sum of the squared autocorrelations of a sequence of spins."""
    table = Counter[tuple[int, ...]]()
    for shift in range(1, length):
        for i, j in itertools.product(range(length - shift), repeat=2):
            table[tuple(sorted({i, i + shift} ^ {j, j + shift}))] += 1
    return dict(table)


def _subsets(random: np.random.Generator, size: int, count: int, degree: int) -> Array:
    drawn = np.sort(random.integers(size, size=(2 * count, degree)))
    return drawn[np.diff(drawn).all(axis=1)][:count]


def spin_glass(random: np.random.Generator, size: int, degree: int = 3, density: int = 2) -> Table:
    """With `density` Gaussian couplings for each spin."""
    terms = _subsets(random, size, density * size, degree).tolist()
    return dict(zip(map(tuple, terms), random.standard_normal(len(terms)).tolist()))


def with_wide_weights(random: np.random.Generator, size: int) -> Table:
    """A spin glass whose couplings are spread over three more powers of ten."""
    return {key: value * 1000 ** random.random() for key, value in spin_glass(random, size).items()}


def xorsat(random: np.random.Generator, size: int) -> Table:
    """3-regular, with a planted solution, at which the energy is minus the number of terms."""
    while True:
        terms = np.sort(np.column_stack([random.permutation(size) for _ in range(3)]))
        if np.diff(terms).all() and len(np.unique(terms, axis=0)) == size:
            signs = random.choice([-1, 1], size)[terms].prod(axis=1)
            return dict(zip(map(tuple, terms.tolist()), (-signs).tolist()))


def max_sat(random: np.random.Generator, size: int, degree: int = 3, density: int = 6) -> Clauses:
    """With weights from 1 to 10."""
    variables = _subsets(random, size, density * size, degree) + 1
    literals = variables * random.choice([-1, 1], variables.shape)
    return list(zip(random.integers(1, 11, len(literals)).tolist(), map(tuple, literals.tolist())))


def wcnf(clauses: Clauses) -> str:
    return "".join(f"{weight} {' '.join(map(str, literals))} 0\n" for weight, literals in clauses)


def expanded(clauses: Clauses, vartype: str) -> Table:
    """The weight of the broken clauses, for a solver that takes only products of variables."""
    table: Table = {}
    for weight, literals in clauses:
        product: Table = {(): weight}
        for literal in sorted(set(literals), key=abs):
            constant, slope = (0.5, 0.5) if vartype == "SPIN" else (float(literal > 0), 1.0)
            earlier, product = product, {}
            for key, value in earlier.items():
                is_repeated = key[-1:] == (abs(literal),)
                longer = (key[:-1] if vartype == "SPIN" else key) if is_repeated else (*key, abs(literal))
                product[key] = product.get(key, 0) + value * constant
                product[longer] = product.get(longer, 0) + value * slope * (-1 if literal > 0 else 1)
        for key, value in product.items():
            table[key] = table.get(key, 0) + value
    return {key: value for key, value in table.items() if value}
