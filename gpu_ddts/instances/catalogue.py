"""The table of named instances. It needs the standard library alone, so listing them is instant."""

import csv
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

_SUITES = ("gset", "palubeckis", "complete")


@dataclass(frozen=True)
class Entry:
    name: str
    suite: str
    variables: int
    terms: int  # edges, or non-zero entries above the diagonal
    best_known: int
    facts: dict[str, str]  # the whole row of its table

    @property
    def is_proven(self) -> bool:
        """Whether the best known value is optimal. A run with a certificate shows that for each of these."""
        return self.facts.get("proven") == "yes"


@cache
def entries() -> dict[str, Entry]:
    """By lower-case name."""
    found = {}
    for suite in _SUITES:
        for row in csv.DictReader((files(__package__) / f"{suite}.csv").read_text().splitlines()):
            variables, terms, best = (int(row[column]) for column in ("variables", "terms", "best_known"))
            found[row["name"].lower()] = Entry(row["name"], suite, variables, terms, best, row)
    return found


def suites() -> dict[str, list[str]]:
    """G23b is the second graph that circulates as G23. It is not one of the 71 of Gset."""
    named = [entry for entry in entries().values() if entry.name != "G23b"]
    return {suite: [entry.name for entry in named if entry.suite == suite] for suite in _SUITES}
