"""What each method of a run has cost, and what it has gained."""

import threading
from collections.abc import Iterable
from typing import Any, Literal

Kind = Literal["arm", "subsolver"]
Row = dict[str, Any]


class Statistics:
    """A row for each arm and subsolver that has run, in the order in which they began.

    Any thread may add to it.
    """

    def __init__(self) -> None:
        self._rows: dict[str, Row] = {}
        self._lock = threading.Lock()

    def add(self, name: str, kind: Kind, seconds: float = 0.0, calls: int = 0, improvements: int = 0) -> None:
        with self._lock:
            if name not in self._rows:
                self._rows[name] = {"name": name, "kind": kind, "seconds": 0.0, "calls": 0, "improvements": 0}
            row = self._rows[name]
            row["seconds"] += seconds
            row["calls"] += calls
            row["improvements"] += improvements

    def add_work(self, rows: Iterable[Row]) -> None:
        """Add the seconds and calls of a search that ran elsewhere. Its improvements were only its own."""
        for row in rows:
            self.add(row["name"], row["kind"], row["seconds"], row["calls"])

    def rows(self) -> list[Row]:
        with self._lock:
            return [dict(row) for row in self._rows.values()]
