"""Random models, made of Qiskit's own objects, agree with Qiskit's own evaluation."""

import itertools
import json
import random
import subprocess
import sys

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import Operator, SparseObservable, SparsePauliOp, Statevector
from qiskit_addon_opt_mapper import OptimizationProblem
from qiskit_optimization import QuadraticProgram
from qiskit_optimization.converters import QuadraticProgramToQubo

from gpu_ddts import InputError, Problem, load, solve, solve_many

pytestmark = pytest.mark.filterwarnings("error::gpu_ddts.InputWarning")
MODELS = 100  # of each kind


def random_program(package, draw):
    """Return it with the values of each variable. The names are in no order."""
    program, domains = package(), []
    is_successor = package is OptimizationProblem
    types = draw.choice(["b", "bi", *["s", "bsi"] * is_successor])
    for number in draw.sample(range(30), draw.randint(3, 5)):
        name, low = f"x{number}", draw.randint(-2, 1)
        match draw.choice(types):
            case "b":
                program.binary_var(name)
                domains.append((0, 1))
            case "s":
                program.spin_var(name)
                domains.append((-1, 1))
            case "i":
                program.integer_var(low, low + 2, name)
                domains.append(range(low, low + 3))
    places = range(len(domains))

    def weights(keys):
        return {key: draw.randint(-12, 12) / 4 for key in keys if draw.random() < 0.7}

    objective = {"linear": weights(places), "quadratic": weights(itertools.product(places, repeat=2))}
    if is_successor and len(types) == 1 and draw.random() < 0.6:
        objective["higher_order"] = {3: {(0, 1, 2): 1.5, **weights([(0, 0, 1), (1, 2, places[-1])])}}
    draw.choice([program.minimize, program.maximize])(draw.random(), **objective)
    for _ in range(draw.randint(0, 2)):
        row, point = weights(places), list(map(draw.choice, domains))
        program.linear_constraint(
            row, draw.choice(["<=", ">=", "=="]), sum(row[at] * point[at] for at in row)
        )
    return program, domains


@pytest.mark.slow
@pytest.mark.parametrize("package", [QuadraticProgram, OptimizationProblem])
def test_a_program_has_the_values_and_the_optimum_that_qiskit_gives_it(package):
    for seed in range(MODELS):
        program, domains = random_program(package, draw := random.Random(seed))
        problem, sign = load(program), program.objective.sense.value
        assert list(problem.labels) == [variable.name for variable in program.variables]
        points = list(map(list, itertools.product(*domains)))
        for point in draw.sample(points, 5):
            assert problem.evaluate(point) == pytest.approx(program.objective.evaluate(point))
            assert (not problem.violations(point)) == program.is_feasible(point)
        if seed % 10 == 0:
            values = [sign * program.objective.evaluate(x) for x in points if program.is_feasible(x)]
            result = solve(program, time_limit=1)
            assert result.feasible == program.is_feasible(result.solution) == bool(values)
            assert not values or (result.objective, result.optimal) == (
                pytest.approx(sign * min(values)),
                True,
            )


def random_operator(draw):
    size = draw.randint(2, 6)
    strings = ["".join(draw.choices("IZ", k=size)) for _ in range(draw.randint(1, 9))]
    return SparsePauliOp(strings, [draw.randint(-12, 12) / 4 for _ in strings])


def energy(operator, spins):
    """Qiskit writes qubit 0 last, and the bit 0 is the eigenvalue +1."""
    bits = "".join("0" if spin == 1 else "1" for spin in reversed(spins))
    return Statevector.from_label(bits).expectation_value(operator).real


@pytest.mark.slow
def test_an_operator_has_the_energies_that_qiskit_gives_it(read):
    for seed in range(MODELS):
        operator = random_operator(draw := random.Random(seed))
        listed = operator.to_list()
        texts = repr(operator), repr(listed), json.dumps([(string, weight.real) for string, weight in listed])
        problems = [
            load(operator),
            load(SparseObservable(operator)),
            Problem.from_polynomial(operator),
            Problem.from_polynomial(listed),
            Problem.ising(None, operator),
            *map(read, texts),
            read("".join(f"{string} {weight}\n" for string, weight in listed)),
        ]
        spins = draw.choices([-1, 1], k=operator.num_qubits)
        assert {problem.evaluate(spins) for problem in problems} == {energy(operator, spins)}
        result = solve(operator)
        assert result.objective == energy(operator, result.solution) == operator.to_matrix().diagonal().min()


def test_a_program_and_its_ising_form_have_the_same_optimal_bits():
    program = QuadraticProgram()
    program.binary_var_list(4)
    program.minimize(linear=[-5, -4, -3, 1], quadratic={(0, 3): -2})
    program.linear_constraint([3, 2, 2, 0], "==", 5)
    operator, offset = QuadraticProgramToQubo().convert(program).to_ising()
    in_bits, in_spins = solve_many([program, Problem.from_polynomial(operator, offset=offset)])
    assert in_bits.objective == in_spins.objective == -10
    assert in_bits.solution.tolist() == ((1 - in_spins.solution) // 2).tolist() == [1, 1, 0, 1]
    assert solve(Problem.qubo(program, offset=1)).objective == -9


def with_a_product_in_a_row():
    program = QuadraticProgram()
    program.binary_var_list(2)
    program.quadratic_constraint(quadratic={(0, 1): 1}, name="both")
    return program


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: solve(SparsePauliOp(["ZZ", "XI"])), "'XI' has the letter X"),
        (lambda: solve(SparseObservable("Y0")), "has the letter"),
        (lambda: solve(SparsePauliOp("ZZ", 1j)), "real number"),
        (lambda: Problem.qubo(SparsePauliOp("ZZ")), "pass it to load or solve"),
        (lambda: Problem.qubo(Operator(np.eye(4))), "make a SparsePauliOp"),
        (lambda: solve(QuantumCircuit(2)), "not a QuantumCircuit"),
        (lambda: solve_many(SparsePauliOp(["ZZ", "ZI"])), "a list of problems"),
        (lambda: solve(with_a_product_in_a_row()), "'both' is quadratic"),
    ],
)
def test_what_is_no_classical_problem_is_refused_by_name(call, message):
    with pytest.raises(InputError, match=message):
        call()


def test_no_package_is_imported_unasked():
    code = "import sys, gpu_ddts.formats.sources, gpu_ddts.formats.detect; print(*sys.modules)"
    imported = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split()
    assert "gpu_ddts.formats.models.qiskit_programs" in imported
    assert not {"qiskit", "rustworkx", "igraph", "networkx", "pandas", "torch", "jax", "cupy"} & set(imported)
