"""Limits on size, checked before anything is allocated for what a header claims."""

from .._errors import InputError

MAX_VARIABLES = 20_000_000
MAX_TERMS = 400_000_000  # presolve numbers the ends of twice as many edges in int32
MAX_LITERALS = 200_000_000  # of a polynomial. Its layout has up to four numbers for each, counted in uint32
MAX_TEXT_BYTES = 4 << 30
MAX_ROWS = 10_000_000
MAX_ROW_ENTRIES = 100_000_000
MAX_INTEGER = 1 << 31  # in magnitude, of an integer variable's bounds
MAX_STARTS = 1 << 20
MAX_THREADS = 1024
MAX_TOP = 100_000

SHORT_PATH_SIZE = 256  # variables, up to which a run begins on its caller's thread
SHORT_PATH_WORK = 1 << 18  # likewise, of a pass over its terms: a small polynomial can have millions
SCREENED_SIZE = 20  # up to which one best solution is found by enumeration

# A vector pass over a matrix row beats visiting the neighbours from about this density (G1 has 0.06).
DENSE_SHARE = 0.05
MAX_DENSE_SIZE = 65535  # the dense CUDA kernel counts tenures in 16 bits
MAX_RECOMBINED_DEGREE = 40  # on denser graphs, such as G1 to G10, results share too little for a child
MAX_ANNEALED_DEGREE = 256  # the mean degree up to which a large graph may get the annealers for sparse ones
LEAST_DENSE_PAIRS = (1 << 18) + 1  # from here on, no proof is tried, and to list the pairs takes long

# Real problem files compress less than 30 times. Beyond this size, a higher ratio is taken for a bomb.
MAX_COMPRESSION_RATIO = 200
COMPRESSION_GRACE_BYTES = 32 << 20


def is_dense(size: int, ends: int) -> bool:
    """Say whether a graph with so many vertices, and so many ends of edges, is best held as a matrix."""
    return size <= MAX_DENSE_SIZE and ends >= DENSE_SHARE * size**2


def check_size(variables: int, terms: int = 0) -> None:
    if variables > MAX_VARIABLES:
        raise InputError(f"{variables:,} variables are more than the limit of {MAX_VARIABLES:,}")
    if terms > MAX_TERMS:
        raise InputError(f"{terms:,} terms are more than the limit of {MAX_TERMS:,}")
