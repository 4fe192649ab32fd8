"""Random small models with all that modelling tools can state, and their answers by exact brute force."""

import itertools
import math
import random
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

FEATURES = ("quadratic", "constant", "sets", "indicators", "lazy", "thirds")
# Three more take something away. With "minimum" none is maximised, and with "binary" all variables are. With
# "quarters" no number is finer, since SCIP's OPB writer cuts 100 * 4.52 down to 451.
# Legal, and each a trap for some reader.
NAMES = ["x", "z2", "e1", "E", "infantry", "nanny", "name", "rhs", "bin", "gen", "st", "end", "free", "max"]
NAMES += ["bounds", "sos", "p", "a.b", "x_1", "v(1,2)", "x[0,1]", "n#3", "Rg", "MARKER", "S1"]


class Variable(NamedTuple):
    name: str
    low: Fraction
    high: Fraction
    is_integer: bool = True
    is_bounded: bool = True  # False if only a row says what `high` is


class Row(NamedTuple):
    name: str | None
    weights: dict[int, Fraction]
    lower: Fraction | None
    upper: Fraction | None
    condition: tuple[int, int] | None = None  # a variable and its value
    is_lazy: bool = False


@dataclass
class SmallModel:
    is_maximum: bool
    variables: list[Variable]
    terms: dict[tuple[int, ...], Fraction] = field(default_factory=dict)
    rows: list[Row] = field(default_factory=list)
    sets: list[list[int]] = field(default_factory=list)

    def holds(self, row: Row, values: tuple[Fraction, ...]) -> bool:
        """A continuous variable is at its low in `values`, and may go up to its high."""
        if row.condition and values[row.condition[0]] != row.condition[1]:
            return True
        activity = sum(weight * values[at] for at, weight in row.weights.items())
        slack = [
            weight * (self.variables[at].high - values[at])
            for at, weight in row.weights.items()
            if not self.variables[at].is_integer
        ]
        least, most = (
            activity + sum(own for own in slack if own < 0),
            activity + sum(own for own in slack if own > 0),
        )
        return (row.lower is None or most >= row.lower) and (row.upper is None or least <= row.upper)

    def feasible(self) -> Iterator[tuple[tuple[Fraction, ...], Fraction]]:
        """Each solution, and its objective."""
        counts = (int(own.high - own.low) * own.is_integer + 1 for own in self.variables)
        domains = ([own.low + step for step in range(count)] for own, count in zip(self.variables, counts))
        for values in itertools.product(*domains):
            are_sets_met = all(sum(values[at] != 0 for at in own) <= 1 for own in self.sets)
            if are_sets_met and all(self.holds(row, values) for row in self.rows):
                terms = (weight * math.prod(values[at] for at in own) for own, weight in self.terms.items())
                yield values, sum(terms, Fraction(0))

    def optimum(self) -> Fraction | None:
        """None if it is infeasible."""
        return (max if self.is_maximum else min)(
            (objective for _, objective in self.feasible()), default=None
        )


def _variables(draw: random.Random, is_binary: bool) -> list[Variable]:
    names, zero = draw.sample(NAMES, 8), Fraction(0)
    variables = [Variable(names.pop(), zero, zero + 1) for _ in range(draw.randint(2, 4))]
    if is_binary:
        return variables
    for _ in range(draw.randint(0, 2)):
        low = zero + draw.choice([0, 0, -2, 3])
        variables.append(Variable(names.pop(), low, low + draw.randint(0, 3), is_bounded=draw.random() < 0.6))
    if draw.random() < 0.3:
        value = Fraction(draw.randint(-4, 6), 2)
        variables.append(Variable(names.pop(), value, value, is_integer=False))
    return variables


def small_model(seed: int, features: Collection[str] = FEATURES) -> SmallModel:
    draw = random.Random(seed)
    is_binary, unit = (
        "binary" in features,
        draw.choice([1, 4] if "quarters" in features else [1, 1, 4, 10, 100]),
    )
    model = SmallModel(draw.random() < 0.5 and "minimum" not in features, _variables(draw, is_binary))
    everyone = range(len(model.variables))
    integers = [at for at in everyone if model.variables[at].is_integer]
    binaries = [at for at in everyone if model.variables[at][1:] == (0, 1, True, True)]
    point = [own.low + draw.randint(0, int(own.high - own.low)) for own in model.variables]

    def number(denominator: int = unit) -> Fraction:
        return Fraction(draw.choice([-1, 1]) * draw.randint(1, 9 * denominator), denominator)

    def has(feature: str, chance: float) -> bool:
        return draw.random() < chance and feature in features

    if draw.random() < 0.9:
        model.terms = {(at,): number() for at in everyone if draw.random() < 0.8}
        model.terms |= {(): number()} if has("constant", 0.5) else {}
        pairs = itertools.combinations_with_replacement(integers, 2) if has("quadratic", 0.5) else ()
        model.terms |= {pair: number() for pair in pairs if draw.random() < 0.4}
    for at, own in enumerate(model.variables):
        if not own.is_bounded:
            model.rows.append(Row(None, {at: Fraction(2)}, None, 2 * own.high + 1))
    model.rows.append(Row("all", dict.fromkeys(everyone, Fraction(1)), None, sum(point, Fraction(2))))
    for _ in range(draw.randint(0, 3)):
        denominator = 3 if has("thirds", 0.2) else unit
        weights = {at: number(denominator) for at in draw.sample(everyone, draw.randint(1, len(everyone)))}
        middle = Fraction(sum(weight * point[at] for at, weight in weights.items())) + draw.choice(
            [0, 0, 0, 0, 0, 1, -1]
        )
        low, high = middle - abs(number()), middle + abs(number())
        lower, upper = draw.choice([(None, high), (low, None), (middle, middle), (low, high)])
        is_simple = lower is None or upper is None or lower == upper
        condition = (
            (draw.choice(binaries), draw.randint(0, 1)) if is_simple and has("indicators", 0.3) else None
        )
        name, is_lazy = (
            draw.choice([None, "row", "row", "end", "r_1"]),
            is_simple and not condition and has("lazy", 0.2),
        )
        if draw.random() < 0.2 and not is_binary and not (condition and lower == upper):
            weights[len(model.variables)] = number()
            model.variables.append(
                Variable(f"slack{len(model.rows)}", Fraction(0), abs(number()), is_integer=False)
            )
        model.rows.append(Row(name, weights, lower, upper, condition, is_lazy))
    model.sets = [draw.sample(binaries, 2)] if has("sets", 0.3) else []
    return model
