import numpy as np
from hypothesis import given, settings

from gpu_ddts._problem import model_of
from gpu_ddts.presolve.graphs.encoding import encode
from ...helpers import all_sides, cuts, models


@settings(max_examples=200)
@given(models(most=6))
def test_the_cut_is_the_objective_up_to_a_constant(model):
    problem = model.problem()
    encoding = encode(model_of(problem))
    sides = all_sides(encoding.edges.size)
    values = [
        model.value(model_of(problem).values(side[: model.size] ^ side[model.size :].sum(dtype=np.uint8)))
        for side in sides
    ]
    gains = [model_of(problem).sign * (value - values[0]) for value in values]
    assert encoding.exact and gains == [encoding.unit * int(cut) for cut in cuts(encoding.edges, sides)]
