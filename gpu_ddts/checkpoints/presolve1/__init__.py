"""Presolve as it was when checkpoint 1 was released. It alone can lift such a file's elites.

It is frozen: never change what it computes, the order of edges included. It runs once for a file, so it is
plain Python, and it shares with `presolve` only what has one right answer.

May import: cpu_reference, _terms, core, presolve.graphs, presolve.scaling."""
