"""The polish after a search on rounded weights: single flips on the user's own coefficients."""

from .._terms import Array
from ..core.model import Model

NOISE = 2.0**-50  # a gain below this share of its terms' magnitude may come from rounding alone
MAX_PASSES = 100
MAX_WORK = 10**7  # of all passes together, which keeps the polish within a tenth of a second


def polished(model: Model, bits: Array) -> Array:
    """Flip variables that gain, never two of one term at once, until none does."""
    for _ in range(min(MAX_WORK // (model.pass_work + 1), MAX_PASSES)):
        gains, magnitudes = model.flip_gains(bits)
        flips = gains > NOISE * magnitudes
        if not flips.any():
            break
        flips[model.outdone_flips(flips, gains)] = False
        bits = bits ^ flips
    return bits
