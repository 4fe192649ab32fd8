"""How long a descent to a local optimum goes on."""

from collections.abc import Callable

from ...core.polling import optional, poll

MAX_SWEEPS = 200  # most need 5 to 50. Wide integers can zigzag for much longer
SHARE = 0.1  # of the time limit
MOST_SECONDS = 0.5  # beyond this, the time does more in the search


def until_settled(sweep: Callable[[int], int]) -> None:
    """Call `sweep` with 0, 1 and so on, until it moves nothing or the time is spent. The first sweep is
    always made."""
    with optional(SHARE, MOST_SECONDS):
        for number in range(MAX_SWEEPS):
            if not sweep(number):
                return
            poll()
