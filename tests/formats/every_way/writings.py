"""Every way that we know of to write a small problem down, whether we read it or not."""

import json
import pprint
from collections import Counter, OrderedDict, defaultdict
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

import dimod
import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse


class Writing(NamedTuple):
    text: str
    suffix: str = ".txt"
    is_read: bool = False  # under its own suffix, and with --kind
    offset: int = 0
    header: bool | None = None  # whether it has one, where only the user can know


def lines(rows, form):
    return "".join(form.format(*row) + "\n" for row in rows)


def joined(rows, form, between):
    return between.join(form.format(*row) for row in rows)


def printed_tables(frame):
    rows = [list(map(str, frame.columns)), *(list(map(str, row)) for row in frame.to_numpy(object))]
    piped = ["| " + " | ".join(row) + " |" for row in rows]
    rule = "+" + "-----+" * frame.shape[1]
    return {
        "str": str(frame),
        "to_string": frame.to_string(index=False),
        "shortened": frame.to_string(max_rows=4),
        "html": frame.to_html(),
        "markdown": "\n".join([piped[0], "|" + "---|" * frame.shape[1], *piped[1:]]),
        "boxed": "\n".join([rule, piped[0], rule, *piped[1:], rule]),
        "underlined": "\n".join(map("  ".join, [rows[0], ["---"] * frame.shape[1], *rows[1:]])),
        "latex": "\\begin{tabular}{rrr}\n" + "".join(" & ".join(row) + " \\\\\n" for row in rows),
        **{f"json {way}": frame.to_json(orient=way) for way in ("columns", "records", "split", "values")},
        "json lines": frame.to_json(orient="records", lines=True),
        "dict": repr(frame.to_dict()),
        "dict of lists": repr(frame.to_dict("list")),
    }


def containers(value):
    return {
        "repr": repr(value),
        "pprint": pprint.pformat(value, width=20),
        "assigned": f"Q = {value!r}",
        "script": f"import dimod\nQ = {value!r}\nprint(Q)\n",
        "json": json.dumps(value, default=str, skipkeys=True) if isinstance(value, list) else repr([value]),
        "indented": json.dumps(value, indent=1) if isinstance(value, list) else pprint.pformat((value,)),
    }


def matrices(matrix):
    rows = [[f"{cell:g}" for cell in row] for row in matrix]
    blanks, commas = ([between.join(row) for row in rows] for between in (" ", ", "))
    return {
        **containers(matrix.tolist()),
        "numpy str": str(matrix),
        "numpy repr": repr(matrix),
        "torch": "tensor(" + np.array2string(matrix, separator=", ") + ")",
        "scipy": str(sparse.coo_array(matrix)),
        "matlab": "Q = [" + "; ".join(blanks) + "];",
        "matlab lines": "Q = [\n" + ";\n".join(blanks) + "\n];",
        "julia": f"{len(rows)}\u00d7{len(rows)} Matrix{{Float64}}:\n " + "\n ".join(blanks),
        "r": "Q <- matrix(c(" + ", ".join(commas) + f"), nrow={len(rows)})",
        "r print": "     " + " ".join(f"[,{at + 1}]" for at in range(len(rows))) + "\n"
        + lines(enumerate(blanks, 1), "[{},] {}"),
        "c": "double Q[9][9] = {\n{" + "},\n{".join(commas) + "}\n};",
        "mathematica": "{{" + "}, {".join(commas) + "}}",
        "yaml": lines(zip(commas), "- [{}]"),
        "upper rows": "\n".join(" ".join(row[at:]) for at, row in enumerate(rows)),
        "flat": "\n".join(cell for row in rows for cell in row),
    }  # fmt: skip


def term_lines(problem):
    """Write terms of any degree, each on a line, as programs and people do."""
    terms = problem.by_label.items()
    names = [([f"x{label}" if isinstance(label, int) else label for label in term], w) for term, w in terms]
    spelled = {sign: [(sign.join(term), w) for term, w in names] for sign in ("*", "", "_", "-", " ", " * ")}
    can_be_told = any(weight < 0 for _, weight in terms) or isinstance(problem.labels[0], str)  # from indices
    series = pd.Series({str(term): weight for term, weight in terms})
    return {
        **{f"{sign!r} between": lines(spelled[sign], "{} {}") for sign in ("*", "", "_", "-")},
        **{f"{sign!r} after the weight": lines(spelled[sign], "{1} {0}") for sign in ("*", "", " ")},
        "formula": joined(spelled["*"], "{1}*{0}", " + "),
        "tight formula": "H=" + joined(spelled["*"], "{1:+}*{0}", ""),
        "formula lines": lines(spelled[" * "], "{1:+} * {0}"),
        "keys and values": lines(terms, "{}: {}"),
        "tuples and values": lines(terms, "{} {}"),
        "assignments": lines(((",".join(map(str, term)), w) for term, w in terms), "Q[{}]={}"),
        "spaced assignments": lines(((", ".join(map(str, term)), w) for term, w in terms), "Q[{}] = {}"),
        "items": lines(terms, "({}, {})"),
        "arrows": "Dict(" + joined(terms, "{} => {}", ",\n") + ")",
        "series": str(series),
        "series csv": series.to_csv(),
        "weight first": lines(((w, " ".join(map(str, term))) for term, w in terms), "{} {}") * can_be_told,
        "toml": "[terms]\n" + lines(spelled["_"], "{} = {}"),
        "yaml": lines(spelled["_"], "{}: {}"),
        "xml": "<terms>\n" + lines(spelled["_"], '<term v="{}" w="{}"/>') + "</terms>",
    }


def dicts(problem):
    """Return what is read, and then what is not."""
    terms = problem.by_label
    read = {
        "repr": repr(terms),
        "pprint": pprint.pformat(terms, width=20),
        "json": json.dumps({str(term): weight for term, weight in terms.items()}),
        "json after a comment": "// terms\n"
        + json.dumps({str(term): w for term, w in terms.items()}, indent=1),
        "numpy": repr({term: np.float64(weight) for term, weight in terms.items()}),
        "fractions": repr({term: Fraction(weight) for term, weight in terms.items()}),
        "decimals": repr({term: Decimal(weight) for term, weight in terms.items()}),
        "complex": repr({term: complex(weight) for term, weight in terms.items()}),
        "frozensets": repr({frozenset(term): weight for term, weight in terms.items()}),
        "defaultdict": repr(defaultdict(float, terms)),
        "counter": repr(Counter(terms)),
    }
    others = {
        **containers([[list(term), weight] for term, weight in terms.items()]),
        "assigned dict": f"J = {terms!r}",
        "ordered": repr(OrderedDict(terms)),
        "items": repr(terms.items()),
        "list of items": repr(list(terms.items())),
        "flat tuples": repr([(*term, weight) for term, weight in terms.items()]),
        "set of tuples": repr({(*term, weight) for term, weight in terms.items()}),
        "json with commas": json.dumps({",".join(map(str, term)): weight for term, weight in terms.items()}),
        "records": json.dumps({"terms": [{"ids": term, "c": weight} for term, weight in terms.items()]}),
    }
    return read, others


def prefixed(prefix, texts, suffix=".txt", is_read=False):
    return {f"{prefix}: {name}": Writing(text, suffix, is_read) for name, text in texts.items()}


def of_pairs(problem):
    """Write a graph or a quadratic model, in which a linear term is the pair (i, i)."""
    rows = [(term[0], term[-1], weight) for term, weight in problem.by_label.items()]
    numbered = [(term[0] + 1, term[-1] + 1, weight) for term, weight in problem.terms.items()]
    matrix = np.zeros((problem.size, problem.size))
    for row, column, weight in numbered:
        matrix[row - 1, column - 1] = weight
    table = pd.DataFrame(rows, columns=["source", "target", "weight"])
    frame = pd.DataFrame(matrix, problem.labels, problem.labels)
    counts = f"{problem.size} {len(rows)}"
    read = {
        "blanks": lines(rows, "{} {} {}"),
        "csv": table.to_csv(index=False),
        "csv with index": table.to_csv(),
        "reordered csv": table.iloc[:, ::-1].to_csv(index=False, sep=";", decimal=","),
        "mtx": f"%%MatrixMarket matrix coordinate real general\n{problem.size} {counts}\n"
        + lines(numbered, "{} {} {}"),
    }
    others = {
        "numbered header": table.set_axis(range(3), axis=1).to_csv(index=False),
        "index and no header": table.to_csv(header=False),
        "mtx without its banner": f"{problem.size} {counts}\n" + lines(numbered, "{} {} {}"),
        "counts and a constant": f"{counts} 0\n" + lines(numbered, "{} {} {}"),
        "tuple lines": lines(rows, "({!r}, {!r}, {})"),
        "list lines": lines(rows, "[{!r}, {!r}, {}],"),
        "arrows": lines(rows, "{} -> {} {}"),
        "tight arrows": lines(rows, "{}->{} {}"),
        "colons": lines(rows, "{} {}:{}"),
        "keywords": lines(rows, "u={} v={} w={}"),
        "calls": lines(rows, "G.add_edge({!r}, {!r}, weight={})"),
        "prolog": lines(rows, "edge({},{},{})."),
        "dot": "graph G {\n" + lines(rows, "{} -- {} [weight={}];") + "}",
        "ampl": "param w :=\n" + lines(rows, "{} {} {}") + ";",
        "a column more": table.assign(cost=table.weight, weight=1).to_csv(index=False),
        "a total": table.to_csv(index=False) + "total,all,99\n",
    }
    writings = prefixed("rows", read, is_read=True) | prefixed("rows", others)
    writings |= prefixed("rows", containers([list(row) for row in rows])) | prefixed(
        "matrix", matrices(matrix)
    )
    writings |= prefixed("table", printed_tables(table)) | prefixed("frame", printed_tables(frame))
    writings["matrix"] = Writing(frame.to_csv(index=False, header=False), ".csv", problem.kind != "ising")
    writings["labelled matrix"] = Writing(frame.to_csv(), ".csv", problem.kind != "ising")
    return writings


def of_a_graph(problem):
    graph = nx.Graph([(*edge, {"weight": weight}) for edge, weight in problem.by_label.items()])
    renamed = nx.Graph([(*edge, {"length": weight}) for edge, weight in problem.by_label.items()])
    numbered = [(u + 1, v + 1, weight) for (u, v), weight in problem.terms.items()]
    counts = f"{problem.size} {len(numbered)}\n"
    others = {
        "str": str(graph),
        "another attribute": "\n".join(nx.generate_edgelist(renamed)),
        "multiline": "\n".join(nx.generate_multiline_adjlist(graph)),
        "pajek": "\n".join(nx.generate_pajek(nx.relabel_nodes(graph, str))),
        "gexf": "\n".join(nx.generate_gexf(graph)),
        "node-link": json.dumps(nx.node_link_data(graph)),
        "edge view": repr(graph.edges(data=True)),
        "dict of dicts": repr(nx.to_dict_of_dicts(graph)),
        "dict lines": lines(nx.to_dict_of_dicts(graph).items(), "{} {}"),
        "edges in braces": lines(graph.edges(data="weight"), "{} {} {{{}}}"),
    }
    return prefixed("graph", others) | {
        "gset": Writing(counts + lines(numbered, "{} {} {}"), ".mc", True),
        "dimacs": Writing("p edge " + counts + lines(numbered, "e {} {} {}"), ".col", True),
        "networkx": Writing("\n".join(nx.generate_edgelist(graph)), ".edgelist", True),
        "gml": Writing("\n".join(nx.generate_gml(graph)), ".gml", True),
        "graphml": Writing("\n".join(nx.generate_graphml(graph)), ".graphml", True),
    }


def of_a_quadratic_model(problem):
    terms = problem.by_label
    linear = {term[0]: weight for term, weight in terms.items() if len(term) == 1}
    pairs = {term: weight for term, weight in terms.items() if len(term) == 2}
    vartype = "SPIN" if problem.kind == "ising" else "BINARY"
    bqm = dimod.BQM(linear, pairs, 0, vartype)
    entries = lines(((term[0], term[-1], weight) for term, weight in problem.terms.items()), "{} {} {}")
    others = {
        "repr": repr(bqm),
        "h and J": f"h = {linear}\nJ = {pairs}",
        "as a dict": repr({"h": linear, "J": pairs}),
        "as a tuple": repr((linear, pairs)),
        "diagonal": repr({(term[0], term[-1]): weight for term, weight in terms.items()}),
        "fields first": lines(linear.items(), "{} {}")
        + lines(((*t, w) for t, w in pairs.items()), "{} {} {}"),
        "tagged": lines(linear.items(), "h {} {}") + lines(((*t, w) for t, w in pairs.items()), "J {} {} {}"),
    }
    return prefixed("model", others) | {
        "dimod's json": Writing(json.dumps(bqm.to_serializable()), ".json", True),
        "coo": Writing(f"# vartype={vartype}\n{entries}", ".coo", True),
        "coo with an offset": Writing(f"# vartype={vartype}, offset=10\n{entries}", ".coo", True, 10),
    }


def of_a_polynomial(problem):
    terms = problem.by_label
    padded = [(*term, *[None] * (problem.degree - len(term)), weight) for term, weight in terms.items()]
    table = pd.DataFrame(padded, columns=[*"ijkl"[: problem.degree], "weight"])
    ragged = lines(((" ".join(map(str, term)), weight) for term, weight in terms.items()), "{} {}")
    polynomial = dimod.BinaryPolynomial(terms, "SPIN" if problem.kind == "ising" else "BINARY")
    read = {
        "csv": table.to_csv(index=False),
        "tsv with index": table.to_csv(sep="\t"),
        "weight first": table.iloc[:, ::-1].to_csv(index=False, sep=";", decimal=","),
        "numbered names": table.set_axis(
            [*map("var{}".format, range(problem.degree)), "coeff"], axis=1
        ).to_csv(),
        "dimod": repr(polynomial),
    }
    others = {
        "ragged": ragged,
        "counted": f"{problem.size} {len(terms)}\n{ragged}",
        "no header": table.to_csv(index=False, header=False),
        "numbered header": table.set_axis(range(table.shape[1]), axis=1).to_csv(index=False),
        "unknown names": table.rename(columns={"i": "source", "j": "target", "k": "third"}).to_csv(),
        "filled with -1": table.astype(object).fillna(-1).to_csv(index=False),
        "filled by repeats": table.iloc[:, :-1].ffill(axis=1).assign(weight=table.weight).to_csv(index=False),
    }  # fmt: skip
    return prefixed("terms", read, ".csv", True) | prefixed("terms", others | printed_tables(table))


def of_z_strings(problem):
    places = range(problem.size)[::-1]
    terms = [("".join("IZ"[at in term] for at in places), weight) for term, weight in problem.terms.items()]
    strings, weights = map(list, zip(*terms))
    printed = np.array2string(np.array(weights, complex), separator=", ")
    numbered = [(weight, term) for term, weight in problem.terms.items()]
    read = {
        "lines": lines(terms, "{} {}"),
        "weight first": lines(terms, "{1:+} * {0}"),
        "complex": lines(((string, complex(weight)) for string, weight in terms), "{1} {0}"),
        "sum": "H = " + joined(terms, "{1:+} {0}", " "),
        "csv": pd.DataFrame(terms, columns=["pauli", "coeff"]).to_csv(),
        "lower case": lines(terms, "{};{}").lower().replace(".", ","),
        "to_list": repr([(string, complex(weight)) for string, weight in terms]),
        "sparse": repr([("Z" * len(term), list(term), np.complex128(w)) for w, term in numbered]),
        "dict": repr(dict(terms)),
        "json": json.dumps(terms),
        "operator": f"SparsePauliOp({strings},\n coeffs={printed})",
    }
    others = {
        "openfermion": " +\n".join(f"{w} [{' '.join(f'Z{at}' for at in term)}]" for w, term in numbered),
        "pennylane": " + ".join(f"{w} * ({' @ '.join(f'Z({at})' for at in term)})" for w, term in numbered),
        "cirq": "".join(f"{w:+.3f}*{'*'.join(f'Z(q({at}))' for at in term)}" for w, term in numbered),
        "series": str(pd.Series(dict(terms))),
        "columns": json.dumps({"paulis": strings, "coeffs": weights}),
    }
    return prefixed("Z strings", read, is_read=True) | prefixed("Z strings", others)


def with_offsets(writings):
    """Declare a constant above a file of each reader, in forms that count and in forms that may."""
    chosen = ("rows: blanks", "dict: repr", "terms: csv", "Z strings: lines", "Z strings: to_list", "matrix")
    forms = {"# offset: 10": True, "# Energy offset = 10": True, "# offset 10": False, "offset 10": False}
    forms |= {"# add the constant 10 to each energy": False, "offset: 10": False, "# E0 (offset): 10": False}
    return {
        f"{name} after {form!r}": writing._replace(
            text=f"{form}\n{writing.text}", is_read=counts and writing.is_read, offset=10
        )
        for name, writing in writings.items()
        for form, counts in forms.items()
        if name in chosen
    }


def writings_of(problem):
    read, others = dicts(problem)
    writings = prefixed("dict", read, is_read=True) | prefixed("dict", others)
    writings |= prefixed("lines", term_lines(problem))
    if problem.degree > 2:
        writings |= of_a_polynomial(problem)
    else:
        writings |= of_pairs(problem)
        writings |= of_a_graph(problem) if problem.kind == "maxcut" else of_a_quadratic_model(problem)
    if problem.kind == "ising":
        writings |= of_z_strings(problem)
    for name in writings.keys() & {"rows: numbered header", "terms: numbered header"}:
        writings[name] = writings[name]._replace(header=True)
    return writings if problem.kind == "maxcut" else writings | with_offsets(writings)
