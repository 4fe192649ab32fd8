"""Whatever offers numpy's array protocol or DLPack is an array.

PyTorch and JAX are too large to be among the tests' needs, so they join in where they are installed.
"""

from importlib import import_module
from importlib.util import find_spec

import networkx as nx
import numpy as np
import pytest

from gpu_ddts import InputError, Problem, solve
from ...helpers import on_mock

pytestmark = pytest.mark.filterwarnings("error::gpu_ddts.InputWarning")
EDGES = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
Q = [[-1, 3], [0, -2]]


class Tensor:
    """Like PyTorch's, it has elements that are tensors too, and that equal no other as a key."""

    def __init__(self, values):
        self._array = np.array(values)
        self.shape, self.ndim = self._array.shape, self._array.ndim

    def __len__(self):
        return len(self._array)

    def __getitem__(self, at):
        return type(self)(self._array[at])


class WithAMethod(Tensor):
    def __array__(self, dtype=None, copy=None):
        return self._array


class WithAnInterface(Tensor):
    __array_interface__ = property(lambda self: self._array.__array_interface__)


class WithDLPack(Tensor):
    def __dlpack__(self, **options):
        return self._array.__dlpack__(**options)

    def __dlpack_device__(self):
        return self._array.__dlpack_device__()


MAKERS = {"method": WithAMethod, "interface": WithAnInterface, "dlpack": WithDLPack}
if find_spec("torch"):
    MAKERS["torch"] = lambda values: import_module("torch").tensor(values)
if find_spec("jax"):
    MAKERS["jax"] = lambda values: import_module("jax.numpy").array(values)


@pytest.fixture(params=MAKERS)
def tensor(request):
    return MAKERS[request.param]


def test_edges_in_a_tensor(tensor):
    edges, weighted = tensor(EDGES), tensor([(*edge, 0.5) for edge in EDGES])
    forms = edges, tensor(np.transpose(EDGES).tolist()), list(edges), [(u, v) for u, v in edges]
    for form in forms:
        result = solve(Problem.maxcut(form))
        assert (result.objective, list(result.labels)) == (4, [0, 1, 2, 3])
    assert solve(Problem.maxcut(weighted)).objective == 2


def test_a_matrix_in_a_tensor(tensor):
    matrix = tensor(Q)
    for form in (matrix, list(matrix), {(i, j): matrix[i][j] for i in range(2) for j in range(2)}):
        assert solve(Problem.qubo(form, offset=tensor(10))).objective == 8
    assert solve(Problem.ising(tensor([1, 1]), tensor([[0, 5], [0, 0]]))).objective == -5
    assert solve(Problem.from_polynomial(tensor([(*edge, 4, -1) for edge in EDGES]), "spin")).objective == -5


def test_solutions_and_rows_in_tensors(tensor):
    problem = Problem.qubo(tensor(Q))
    assert problem.evaluate(tensor([1, 1])) == problem.evaluate(list(tensor([1, 1]))) == 0
    for initial in (tensor([0, 1]), tensor([[0, 1], [1, 1]]), [tensor([0, 1])]):
        assert solve(problem, initial=initial, target=-2).found_by == "initial"
    assert solve(problem.subject_to({1: tensor(2)}, upper=tensor(1))).objective == -1
    with pytest.raises(InputError, match="no row of coefficients"):
        problem.subject_to(tensor([[1, 2]]))


def test_elements_of_a_tensor_as_the_nodes_of_a_graph():
    assert solve(nx.Graph([(u, v) for u, v in WithAMethod(EDGES)])).objective == 4


def test_a_failed_conversion_is_one_message():
    class Broken:
        def __array__(self, dtype=None, copy=None):
            raise RuntimeError("it is on another machine")

    with pytest.raises(InputError, match="Broken cannot be made a numpy array: it is on another machine"):
        Problem.qubo(Broken())


if find_spec("torch"):

    @pytest.mark.filterwarnings("ignore:Sparse")
    def test_tensors_that_numpy_cannot_take_as_they_are():
        torch = import_module("torch")
        matrix = torch.tensor(Q, dtype=torch.float32)
        forms = torch.nn.Parameter(matrix), matrix.bfloat16(), matrix.to_sparse(), matrix.to_sparse_csr()
        assert [solve(Problem.qubo(form)).objective for form in forms] == [-2] * len(forms)


@pytest.mark.slow
def test_an_array_of_cupy_on_the_mock_of_cuda():
    code = f"""
import cupy, numpy, gpu_ddts
edges = numpy.array({EDGES})
stream = cupy.cuda.Stream(non_blocking=True).use()
on_the_gpu = cupy.empty(edges.shape, edges.dtype)
on_the_gpu.data.copy_from_host_async(edges.ctypes.data, edges.nbytes, stream)
print(gpu_ddts.Problem.maxcut(on_the_gpu).evaluate([0, 1, 0, 1]))"""
    done = on_mock(code)
    assert done.stdout == "4\n", done.stderr
