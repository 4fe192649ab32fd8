"""Strict readers of just the layout that `test_changes` writes. Each raises an error at anything else."""

import re
from collections import defaultdict
from fractions import Fraction

from scripts.generators.small_models import Row, SmallModel, Variable

MOST = Fraction(5)  # for an integer with no bound: no row in those files allows as much
INFINITE = Fraction(10**6)


class Parts:
    """By name, until `model` numbers the variables."""

    def __init__(self):
        self.is_maximum, self.terms, self.rows, self.sets = False, defaultdict(Fraction), [], []
        self.high, self.integers, self.binaries = {}, set(), set()

    def model(self):
        names = {name for own in self.terms for name in own} | {name for row in self.rows for name in row[0]}
        number = {
            name: at for at, name in enumerate(sorted(names | {*self.high, *self.integers, *self.binaries}))
        }
        variables = []
        for name in number:
            is_integer = name in self.integers | self.binaries
            high = min(
                self.high.get(name, INFINITE),
                1 if name in self.binaries else MOST if is_integer else INFINITE,
            )
            uses = sum(name in row[0] and len(row[0]) > 1 for row in self.rows)
            assert is_integer or (uses < 2 and not any(name in own for own in self.terms))
            variables.append(Variable(name, Fraction(0), Fraction(high), is_integer))
        terms = {tuple(map(number.__getitem__, own)): weight for own, weight in self.terms.items()}
        rows = [Row(None, {number[name]: a for name, a in row.items()}, *ends) for row, *ends in self.rows]
        return SmallModel(
            self.is_maximum, variables, terms, rows, [[number[own] for own in set(s)] for s in self.sets]
        )

    def add_terms(self, text):
        for weight, names in re.findall(r"([+-]\d+)((?: \*? ?[a-z]+)+)", text):
            self.terms[tuple(re.findall("[a-z]+", names))] += int(weight)

    def add_row(self, text):
        left, relation, right = re.fullmatch(r"((?:[+-]\d+ [a-z]+ )+)([<>])= (\d+)", text).groups()
        weights = defaultdict(Fraction)
        for weight, name in re.findall(r"(\S+) (\S+)", left):
            weights[name] += int(weight)
        self.rows.append((weights, *((None, int(right)) if relation == "<" else (int(right), None))))


def read_lp(text):
    parts, section, objectives = Parts(), None, 0
    *lines, last = text.splitlines()
    assert last == "End"
    for line in lines:
        if not line.startswith(" "):
            section = line
            assert line in (
                "Maximize",
                "Minimize",
                "Subject To",
                "Lazy Constraints",
                "Bounds",
                "Generals",
                "Binaries",
                "SOS",
            )
            objectives += line.endswith("imize")
            parts.is_maximum |= line == "Maximize"
        elif section.endswith("imize"):
            linear, product = re.fullmatch(r" \w+: ((?:[+-]\d+ \w+ )+)\+ \[ (.*) \] / 2", line).groups()
            parts.add_terms(f"{linear}{int(product.split()[0]) // 2:+} {product.split(' ', 1)[1]}")
        elif section in ("Subject To", "Lazy Constraints"):
            parts.add_row(re.sub(r"^ n ", "+1 n ", re.sub(r"^ \w+: ", "", line)))
        elif section == "Bounds":
            name, high = re.fullmatch(r" (\w+) <= (\d+)", line).groups()
            parts.high[name] = int(high)
        elif section == "SOS":
            parts.sets.append(re.fullmatch(r" \w+: S1:: (\w+):1 (\w+):2", line).groups())
        else:
            assert re.fullmatch("( [a-z]+)+", line)
            (parts.integers if section == "Generals" else parts.binaries).update(line.split())
    assert objectives < 2
    return parts.model()


def read_mps(text):
    parts, sections, section = Parts(), defaultdict(list), None
    *lines, last = text.splitlines()
    for line in lines:
        section = section if line.startswith(" ") else line
        sections[section] += [line.split()] if line.startswith(" ") else []
    assert last == "ENDATA" and sections.keys() <= {
        "NAME",
        "OBJSENSE",
        "ROWS",
        "COLUMNS",
        "RHS",
        "BOUNDS",
        "QUADOBJ",
        "SOS",
    }
    assert not sections["NAME"] and len(sections["OBJSENSE"]) < 2
    parts.is_maximum = any({"MAX": True, "MIN": False}[word] for (word,) in sections["OBJSENSE"])
    types = {name: kind for kind, name in sections["ROWS"]}
    assert len(types) == len(sections["ROWS"]) and set(types.values()) <= {"N", "L", "G"}
    entries, is_integer, columns = {name: {} for name in types}, False, set()
    for column, row, value in sections["COLUMNS"]:
        if row == "'MARKER'":
            is_integer = {"'INTORG'": True, "'INTEND'": False}[value]
            continue
        assert column not in entries[row]
        entries[row][column] = Fraction(value)
        columns.add(column)
        parts.integers |= {column} if is_integer else set()
    right = {row: Fraction(value) for _, row, value in sections["RHS"]}
    assert len(right) == len(sections["RHS"]) and right.keys() <= types.keys()
    for name in [name for name in types if types[name] == "N"][:1]:
        parts.terms |= {(column,): weight for column, weight in entries[name].items()} | {
            (): -right.get(name, 0)
        }
    for name in (name for name in types if types[name] != "N"):
        parts.rows.append((entries[name], *((None, right.get(name, 0))[:: 1 if types[name] == "L" else -1])))
    for first, second, value in sections["QUADOBJ"]:
        parts.terms[first, second] += Fraction(value) / (1 + (first == second))
    for kind, _, column, value in sections["BOUNDS"]:
        parts.high[column] = min({"UP": Fraction(value), "BV": 1}[kind], parts.high.get(column, INFINITE))
        parts.integers |= {column} if kind == "BV" else set()
    parts.binaries = parts.integers - parts.high.keys()
    for word, _ in sections["SOS"]:
        parts.sets += [[]] if word == "S1" else [[*parts.sets.pop(), word]]
    assert {name for own in parts.terms for name in own} | parts.high.keys() <= columns | {
        *sum(parts.terms, ())
    }
    return parts.model()


def read_opb(text):
    parts = Parts()
    for line in text.splitlines():
        if objective := re.fullmatch("(min|max):(.*) ;", line):
            assert not parts.terms
            parts.is_maximum = objective[1] == "max"
            parts.add_terms(objective[2])
        else:
            parts.add_row(line.removesuffix(" ;"))
    parts.binaries = set(re.findall(r"(?<= )[a-z]+", text))
    return parts.model()
