"""The bound as a subsolver, for a run that asks for it."""

from collections.abc import Iterator
from importlib import import_module

from ...core.compilation import loading
from ...core.polling import poll, polled
from ...presolve.presolved.graph import PresolvedGraph
from ..seam.budget import Budget
from ..seam.subsolver import Finding, Subsolver, Timing


class SemidefiniteBound(Subsolver[PresolvedGraph]):
    """It reports ever tighter bounds from the semidefinite relaxation of the objective, with no rows."""

    name = "semidefinite bound"
    timing = Timing.BESIDE

    def suits(self, presolved: PresolvedGraph) -> bool:
        return presolved.options.bound

    def load(self, presolved: PresolvedGraph) -> None:
        with loading():  # they need scipy
            import_module(".tighten", __package__)
            import_module(".low_rank_sdp", __package__).load_kernels()
        _ = presolved.relaxation  # here, since its reductions may have kernels to load

    def findings(self, presolved: PresolvedGraph, budget: Budget) -> Iterator[Finding]:
        from .tighten import cut_bounds, in_user_units

        def is_stopped() -> bool:
            budget.give_way(lambda: budget.closing_the_gap in budget.at_work)
            return bool(budget.stop[0])

        def is_last_due() -> bool:
            poll()
            return budget.is_spent()

        reduction = presolved.relaxation
        bounds = cut_bounds(reduction.remainder, budget.stop, is_last_due)
        while True:
            with polled(budget.control, is_stopped):  # so it rests at any poll while cycles close the gap
                proven = next(bounds, None)
            if proven is None:
                return
            yield Finding(
                bound=in_user_units(presolved.model, presolved.encoding, reduction, proven.cut, whole=True)
            )
