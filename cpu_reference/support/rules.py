"""Records and constants that the host, numba and CUDA read alike. Importing them does not import numba."""

import numpy as np

# How a trajectory gets its first solution.
RANDOM = 0
COPY = 1  # the elite `parent`
CROSS = 2  # each vertex from `parent` or from `mate`, at random
PERTURB = 3  # `parent`, with `flips` vertices flipped by the rank-based rule of DDTS

TRAJECTORY = np.dtype(
    [
        ("key", np.uint64),
        ("start", np.int32),
        ("parent", np.int32),
        ("mate", np.int32),
        ("mirror", np.int32),  # 1 if the mate's complement stands in where that is nearer the parent
        ("flips", np.int32),
        ("tenure_base", np.int32),  # a flipped vertex is tabu for base + rand(1..span) moves
        ("tenure_span", np.int32),  # 1 <= span and base + span < n, so that some vertex is always free
        ("patience", np.int32),  # the search ends after this many moves without a new best,
        ("move_limit", np.int32),  # or after this many in all
        ("style", np.int32),  # of a constrained trajectory: which of its model's STYLE records
    ]
)

LANES = 64  # trajectories that are annealed together, one to a bit of a word

# One anneal, in even steps down a ladder of temperatures. Places count in 1/256 of a rung.
SCHEDULE = np.dtype(
    [
        ("key", np.uint64),
        ("sweeps", np.int32),
        ("quench", np.int32),  # how many of the sweeps, at the end, go on from `last` to the bottom
        ("first", np.int32),
        ("last", np.int32),
    ]
)

# The annealing of 64 byte lanes. Temperatures have so many binary places, and are relative to each vertex's.
HEAT_BITS = 12
LANE_SCHEDULE = np.dtype(
    [
        ("key", np.uint64),
        ("kept", np.uint64),  # a bit for each lane that ends as it started
        ("sweeps", np.int32),
        ("quench", np.int32),  # how many of the sweeps, at the end, go on from `cold` to 0
        ("hot", np.int32),
        ("cold", np.int32),  # at most `hot`
        ("interval", np.int64),  # sweeps from one selection to the next. The quench has none
    ]
)

# One anneal of a dense graph. Its temperature falls evenly, and has so many binary places. A vertex flips
# whenever that loses less than the temperature times its mass.
DENSE_HEAT_BITS = 4
DENSE_SCHEDULE = np.dtype(
    [
        ("sweeps", np.int32),
        ("hot", np.int32),
        ("cold", np.int32),  # at most `hot`
        ("repulsion", np.int32),  # the field, in the same unit, against a side on which all the voters are
    ]
)

# One simulated bifurcation. A position has so many binary places, and so have `pump` and `lag`.
POSITION_BITS = 14
BIFURCATION = np.dtype(
    [
        ("sweeps", np.int32),  # its steps
        ("level", np.int32),  # each position starts so many eighths from 0, on its side
        ("pump", np.int32),  # at first, and at most 1. At 1, the couplings can just not push a position off 0
        ("lag", np.int32),  # the share by which a pump fades more slowly at a wall
    ]
)

SLICE, SLICES = 32, 16  # a bit-sliced word is so many integers of so many bits, with a replica in each bit
REPLICAS = SLICE * SLICES
SURVIVORS = 384  # at a selection, a replica gives way if so many others score more. 256 and 450 did no better
PARTNERS = (1, 3, 6, 11)  # how many slices further on those lie of which it copies the best

# The annealing of one bit-sliced population.
POPULATION = np.dtype(
    [
        *SCHEDULE.descr,
        ("interval", np.int32),  # sweeps from one selection to the next. The quench has none
        ("probe", np.int32),  # replicas are ranked by a copy that has had so many of the last, coldest sweep
    ]
)
STOPPED_SWEEPS = 4  # a population that is stopped skips to its last ones

# How a constrained trajectory weighs its rows against its objective, and what it forbids.
RANDOM_TIES, OLDEST, NEWEST, LEAST_KICKED = range(4)
STYLE = np.dtype(
    [
        ("penalty", np.int32),  # at first, in sixteenths of the mean |gain| for a typical violation
        ("inertia", np.int32),  # it changes by one or two parts in so many at each move; 0 fixes it
        ("first_weight", np.int32),  # of each row
        ("weight_limit", np.int32),  # what rows may gain on average before it is halved; 0 fixes them
        ("ties", np.int32),
        ("broken_tenure", np.int32),  # sixteenths of a move of tenure for each broken row
        ("set_tenure", np.int32),  # sixteenths of the tenure that apply after a flip to 1
        ("kick", np.int32),  # after so many idle moves, all but the newest 1 are cleared; 0: never
    ]
)

# One constrained anneal. Its temperature falls evenly from `hot` to 0. A row that is broken by v typical
# coefficients costs (its weight + square * v) * v.
ROW_SCHEDULE = np.dtype(
    [
        ("key", np.uint64),
        ("hot", np.float64),
        ("first_weight", np.float64),
        ("square", np.float64),
        ("rise", np.float64),  # of a broken row's weight in a tick, as a share of `hot`
        ("strictness", np.float64),  # how rarely rows may be broken in the end
        ("sweeps", np.int64),
        ("tick", np.int32),  # attempts from one change of the temperature and the weights to the next
        ("pairs", np.int32),  # how many in 256 moves are of two units
    ]
)

# What a trajectory on a polynomial does before its tabu search. The temperature falls evenly from `hot` to
# `cold`, in units of 256 weights. In the quench it goes on to 0.
POLYNOMIAL_SCHEDULE = np.dtype(
    [
        ("key", np.uint64),
        ("sweeps", np.int32),
        ("quench", np.int32),
        ("hot", np.int32),
        ("cold", np.int32),
        ("replicas", np.int32),  # 1, or LANES, of which the best state of any sweep's end goes on
        ("interval", np.int32),  # sweeps from one selection among the replicas to the next
    ]
)

MAX_MOVES = 1 << 30  # move numbers plus a tenure must fit int32
MAX_FLIP_COUNT = 65535  # flip frequencies saturate in uint16
INFEASIBLE = -(1 << 61)  # a solution that breaks a row scores this less its violation, and any other more

# What a user's weight is multiplied by, indexed by 4 * [the term is linear] + 2 * tail's bit + head's bit.
FACTORS = {
    "maxcut": np.array([0, 1, 1, 0, 0, 0, 0, 0]),
    "qubo": np.array([0, 0, 0, 1, 0, 0, 0, 1]),
    "ising": np.array([1, -1, -1, 1, -1, 0, 0, 1]),
}

# As a cut: what a pair's weight and a linear one are multiplied by, the share of a pair's weight that goes to
# each end's field, and twice what a unit of cut is then worth.
CUT_FACTORS = {"maxcut": (1, 0, 0, 2), "qubo": (-1, 2, 1, 1), "ising": (-1, 1, 0, 4)}
