import operator
from types import SimpleNamespace

import pytest

from cpu_reference.sliced import adders

GATES = SimpleNamespace(xor=operator.xor, and_=operator.and_, or_=operator.or_, not_=operator.invert)


@pytest.mark.parametrize("planes", [1, 2, 3])
@pytest.mark.parametrize("full_adders", [adders._add_by_pairs, adders._add_by_ternaries])
def test_the_circuits_of_every_cpu_add_all_inputs_rightly(monkeypatch, full_adders, planes):
    """On single bits, so that AVX-512's is checked on any machine."""
    monkeypatch.setattr(adders, "_HAS_TERNARY", True)
    monkeypatch.setattr(adders, "_ternary", lambda _, table, a, b, c: table >> (4 * a + 2 * b + c) & 1)
    for number in range(1 << planes + 2**planes):
        bits = [number >> at & 1 for at in range(planes + 2**planes)]
        sums, carry = full_adders(GATES, bits[:planes], bits[planes:])
        total = sum(bit << at for at, bit in enumerate([*sums, carry]))
        assert total == number % 2**planes + sum(bits[planes:])
