"""Measuring several sides fairly, on a machine whose speed drifts."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

Side = TypeVar("Side")


def in_turns(
    sides: Sequence[Side], measure: Callable[[Side, int], float], turns: Iterable[int]
) -> list[list[float]]:
    """Return each side's measurement in each turn. Who goes first changes from one turn to the next."""
    measured: dict[Side, list[float]] = {side: [] for side in sides}
    for turn in turns:
        for side in sides[:: 1 if turn % 2 else -1]:
            measured[side].append(measure(side, turn))
    return list(measured.values())
