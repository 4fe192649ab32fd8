"""Sums of Z strings, such as Qiskit's `SparsePauliOp`, as polynomials in spins.

The last letter of a string is qubit 0, as in Qiskit. A spin is the eigenvalue of its qubit's Z, so the bit 0
is the spin +1.
"""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._errors import InputError
from ..._terms import Array, Products, coefficients
from ...core.model import Model, Sense
from ...core.products import polynomial
from ..common.doubts import shown

PAULI_STRING = re.compile(r"[IXYZ]+", re.I)


def are_pauli_strings(keys: Sequence[Any]) -> bool:
    """Say whether these can be nothing else. Small letters, and a single X or Y, are more often names."""
    if not keys or not all(isinstance(key, str) and PAULI_STRING.fullmatch(key) for key in keys):
        return False
    letters = set("".join(keys))
    if not letters <= set("IXYZ"):
        return False
    if max(map(len, keys)) == 1:
        return "Z" in letters and letters <= {"I", "Z"}
    return "Z" in letters or len(set(map(len, keys))) == 1  # which leaves out Roman numerals


def _other_letter(letter: str, string: str) -> InputError:
    found = f"the Pauli string {shown(string)} has the letter {letter}"
    return InputError(f"{found}, and only sums of strings of I and Z are classical problems")


def _of_z_matrix(has_z: Array, weights: Any, sense: Sense) -> Model:
    """`has_z` has a row for each term, and a column for each qubit."""
    terms, qubits = np.nonzero(has_z)
    products = Products.of_lengths(
        np.bincount(terms, minlength=len(has_z)), 2 * qubits, coefficients(weights)
    )
    return polynomial("ising", sense, range(has_z.shape[1]), products)


def of_strings(strings: Sequence[str], weights: list[Any], sense: Sense = "min") -> Model:
    for string in strings:
        if len(string) != len(strings[0]):
            found = f"{shown(strings[0])} and {shown(string)} differ in length"
            raise InputError(f"the Pauli strings {found}: write an I for each qubit that a term lacks")
    letters = np.frombuffer("".join(strings).upper().encode(), "S1").reshape(len(strings), -1)
    for term, place in np.argwhere((letters != b"I") & (letters != b"Z"))[:1].tolist():
        raise _other_letter(strings[term][place].upper(), strings[term])
    return _of_z_matrix(letters[:, ::-1] == b"Z", weights, sense)


def of_sparse_terms(terms: Sequence[Any], size: int | None = None, sense: Sense = "min") -> Model:
    """Read what `to_sparse_list` gives: for each term, its letters, their qubits and a coefficient."""
    for letters, qubits, _ in terms:
        for letter in sorted(set(letters.upper()) - {"Z", "I"})[:1]:
            raise _other_letter(letter, letters)
        are_qubits = all(isinstance(qubit, int | np.integer) and 0 <= qubit < 1 << 30 for qubit in qubits)
        if len(letters) != len(qubits) or not are_qubits:
            raise InputError(f"the letters {shown(letters)} need a qubit's number each, not {shown(qubits)}")
    members = [[q for letter, q in zip(letters, qubits) if letter in "Zz"] for letters, qubits, _ in terms]
    flat = np.array([qubit for qubits in members for qubit in qubits], np.int64)
    weights = coefficients([weight for _, _, weight in terms])
    products = Products.of_lengths(np.array(list(map(len, members)), np.int64), 2 * flat, weights)
    return polynomial("ising", sense, range(size or int(flat.max(initial=-1)) + 1), products)


def are_sparse_terms(rows: Sequence[Any]) -> bool:
    def is_one(row: Any) -> bool:
        is_triple = isinstance(row, tuple | list) and len(row) == 3 and isinstance(row[1], tuple | list)
        return is_triple and isinstance(row[0], str) and bool(not row[0] or PAULI_STRING.fullmatch(row[0]))

    return bool(rows) and all(map(is_one, rows))


def is_operator(value: Any) -> bool:
    """Say whether this is one of Qiskit's objects on qubits. As an array, it would have 2^n rows."""
    return not hasattr(value, "iloc") and hasattr(value, "num_qubits")


def from_operator(operator: Any, sense: Sense = "min") -> Model:
    if not hasattr(operator, "to_sparse_list"):
        found = f"of objects on qubits, a sum of Z strings is read, not a {type(operator).__name__}"
        raise InputError(f"{found}: make a SparsePauliOp of it")
    if not hasattr(operator, "paulis"):  # a SparseObservable
        return of_sparse_terms(operator.to_sparse_list(), operator.num_qubits, sense)
    paulis = operator.paulis
    for term in np.flatnonzero(paulis.x.any(axis=1))[:1].tolist():
        string = paulis[term].to_label()
        raise _other_letter(min(set(string) & set("XY")), string)
    weights = operator.coeffs * (-1j) ** paulis.phase if paulis.phase.any() else operator.coeffs
    return _of_z_matrix(paulis.z, weights, sense)
