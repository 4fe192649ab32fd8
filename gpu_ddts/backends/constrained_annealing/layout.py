"""Annealing under rows works on the same `RowModel` as the tabu search does."""

from ..contract import Plan


def sweeps(plan: Plan) -> int:
    return int(plan.schedules["sweeps"].sum())
