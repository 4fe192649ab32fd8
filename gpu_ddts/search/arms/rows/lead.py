"""Which of tabu search and annealing leads at first under rows. The other one is on trial."""

from cpu_reference.constrained.model import RowModel
from ....backends.constrained.layout import move_cost
from ...plans.styles import has_dense_conflicts, units_of
from ...scheduling.host import Host
from .row_arm import model_of, problem_of

ANNEALING = "annealing under rows"
STARTS_PER_TABU_SEARCH = 8  # a search under rows costs about as much as so many on a graph
LEAST_PATIENCE = 300
QUICK_WORK = 1e7  # for each start. A round of so much takes a tenth of a second
LARGE = 20_000  # units. From there on there is time for few rounds, so each must build on the last


def tabu_searches(host: Host) -> int:
    """Return how many searches under rows stand for a round's starts."""
    return -(-host.starts // STARTS_PER_TABU_SEARCH)


def least_tabu_moves(host: Host, model: RowModel) -> float:
    """Estimate those of a round. A random start is about half of the units away from a good solution."""
    return tabu_searches(host) * (LEAST_PATIENCE + units_of(model) / 2)


def suits_annealing(host: Host) -> bool:
    """Say whether annealing is worth a turn.

    Where all couplings attract, as in a least cut, an anneal freezes into large domains and still leads for
    long. It would keep tabu search from doing better.
    """
    model = model_of(host)
    if not problem_of(host).has_rows or has_dense_conflicts(model):
        return False
    all_attract = len(model.couplings) > 0 and model.couplings.max() < 0 and model.span.max() == 1
    return not all_attract or len(model.units) >= LARGE


def annealing_leads(host: Host) -> bool:
    """Tabu search goes first and wins ties, unless its rounds take long."""
    model = model_of(host)
    is_slow = least_tabu_moves(host, model) * move_cost(model) > QUICK_WORK * host.starts
    return is_slow and suits_annealing(host) and host.uses(ANNEALING)
