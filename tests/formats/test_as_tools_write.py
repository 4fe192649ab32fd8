"""Files as other tools write them. The right answers are by brute force."""

import bz2
import io
import json
import lzma
import shutil
import zipfile
from pathlib import Path

import dimod
import networkx as nx
import numpy as np
import pandas as pd
import pytest

from gpu_ddts import InputError, load, solve

CASES = Path(__file__).parents[1] / "data" / "cases"
EDGES = pd.DataFrame({"source": [10, 20, 10], "target": [20, 30, 30], "weight": [2, 3, 4]})
BQM = dimod.BQM({"a": -1, (0, 1): 2}, {("a", (0, 1)): -4}, 1.5, "SPIN")


@pytest.mark.parametrize(
    ("name", "options", "optimum"),
    [
        ("pandas_index.csv", {}, 4),
        ("id_column.csv", {}, 2),
        ("hash_names.csv", {}, 9),
        ("matrix3.csv", {"kind": "qubo"}, -4),
        ("offset.qs", {}, 6),
        ("offset.qs", {"kind": "qubo"}, 6),
        ("offset.qs.xz", {}, 6),
        ("scale_offset.qubo", {}, 6),
        ("mqlib_qubo.txt", {"kind": "qubo"}, -4),
        ("mqlib_qubo.txt", {"format": "mqlib"}, 7),
        ("fixed_constant.lp", {}, 3),
        ("bracket_names.lp", {}, -2),
        ("pandas_matrix.csv", {}, -2),
        ("numpy_weights.edgelist", {}, 7),
        ("extra_column.csv", {}, 2),
    ],
)
def test_reported_cases(name, options, optimum):
    assert solve(load(CASES / name, **options)).objective == optimum


def zipped(**files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def written(write, value):
    buffer = io.BytesIO()
    write(value, buffer)
    return buffer.getvalue()


GRAPH = nx.from_pandas_edgelist(EDGES, edge_attr=True)
GRID = nx.relabel_nodes(GRAPH, {10: (0, 0), 20: (0, 1), 30: (np.int64(1), 1)})
SEVENS = {
    "index": EDGES.to_csv(),
    "index in tsv": EDGES.to_csv(sep="\t"),
    "index between blanks": EDGES.to_csv(sep=" "),
    "index saved twice": pd.read_csv(io.StringIO(EDGES.to_csv())).to_csv(),
    "index and no header": EDGES.to_csv(header=False),
    "unknown names": EDGES.set_axis(["p", "r", "weight"], axis=1).to_csv(),
    "gephi": EDGES.assign(Type="Undirected", Id=[7, 8, 9], Label=None)
    .iloc[:, [0, 1, 3, 4, 5, 2]]
    .to_csv(index=False),
    "unknown weight beside a year": "from,to,year,strength\na,b,1999,2\nb,c,2001,3\na,c,2002,4\n",
    "r": '"from" "to" "weight"\n"1" 10 20 2\n"2" 20 30 3\n"3" 10 30 4\n',
    "header in a comment": "# weight source target\n2 10 20\n3 20 30\n4 10 30\n",
    "only hashes": "#a,#b,2\n#b,#c,3\n#a,#c,4\n",
    "hashes between blanks": "# my graph\n#a b 2\nb %c 3\n#a %c 4\n",
    "hash inside a name": "team #1,team #2,2\nteam #2,x,3\nteam #1,x,4\n",
    "a row commented out": "1,2,2\n#1,4,9\n2,3,3\n1,3,4\n",
    "xz": lzma.compress(EDGES.to_csv().encode()),
    "bz2": bz2.compress(EDGES.to_csv().encode()),
    "zip": zipped(inner=EDGES.to_csv()),
    "tuple nodes": written(nx.write_edgelist, GRID),
    "tuple nodes, weighted": written(nx.write_weighted_edgelist, GRID),
    "graphml": written(nx.write_graphml, GRAPH),
    "gml": written(nx.write_gml, GRAPH),
    "xlsx": written(lambda frame, file: frame.to_excel(file), EDGES),
    "adjacency": nx.to_pandas_adjacency(GRAPH).iloc[::-1].to_csv(),
}


@pytest.mark.parametrize("form", SEVENS)
def test_a_triangle_of_2_3_and_4(read, form):
    problem = read(SEVENS[form])
    assert (problem.variables, solve(problem).objective) == (3, 7)


def test_labels_and_notes(read):
    assert read(SEVENS["tuple nodes"]).labels == ((0, 0), (0, 1), (1, 1))
    assert load(CASES / "bracket_names.lp").labels == ("x[0]", "x[1]")
    assert "1 comment line, from line 2" in " ".join(read(SEVENS["a row commented out"]).notes)
    assert "'Type', 'Id', 'Label'" in " ".join(read(SEVENS["gephi"]).notes)


BQPJSON = {
    "variable_domain": "spin",
    "variable_ids": [3, 7],
    "scale": 0.5,
    "offset": 3,
    "linear_terms": [{"id": 3, "coeff": -2}, {"id": 7, "coeff": 4}],
    "quadratic_terms": [{"id_tail": 3, "id_head": 7, "coeff": -8}],
}
MODELS = {
    "bqm": BQM.to_file().read(),
    "json": json.dumps(BQM.to_serializable()),
    "bqpjson": json.dumps(BQPJSON, indent=2),
    "coo": "# vartype=SPIN\n# offset=1.5\n0 0 -1\n1 1 2\n0 1 -4\n",
    "lp": "Minimize\n 6 a + 12 b - 3.5 c + [ - 32 a * b ]/2\n"
    "Bounds\n0 <= a <= 1\n0 <= b <= 1\nc = 1\nGeneral\n a b\nEnd\n",
}


@pytest.mark.parametrize("form", MODELS)
def test_a_model_with_a_constant(read, form):
    assert solve(read(MODELS[form])).objective == dimod.ExactSolver().sample(BQM).first.energy == -3.5


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ((CASES / "four_rows.wcnf").read_text(), "WCNF"),
        (b"PAR1....", "Parquet"),
        (zipped(a="1 2", b="2 3"), "2 files"),
        (lzma.compress(bytes(60 << 20), preset=0), "expands more than"),
        (bz2.compress(b"1 2 3\n")[:-5], "bz2 data is damaged"),
        ("source,target,a,b\n1,2,3,4\n", "name its column weight"),
        ("target,weight\nBo,2.5\nCy,3\n", "--header or --no-header"),
        ("// exported\n" + json.dumps(BQM.to_serializable()), "JSON"),
        ("id,parent,weight\n1,2,3\n", "name them source and target"),
        ("0 1 2\n1 2 3\n2 3 4\n", "--format matrix or --format edgelist"),
        (
            written(lambda rows, file: np.save(file, rows), EDGES.to_numpy()),
            "--format matrix or --format edgelist",
        ),
        ("# vartype=SPIN\n# offset=soon\n0 1 1\n", "not a finite number"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_a_refusal_names_the_format_or_the_remedy(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize("name", ["model.opb", "model.lp", "model.mps"])
def test_an_empty_file_is_no_model(read, name):
    with pytest.raises(InputError, match="it is empty"):
        read("\n", name)


def test_an_accent_in_a_workbook_is_the_same_however_it_is_composed(read):
    edges = pd.DataFrame({"source": ["Zo\u00eb", "Zoe\u0308"], "target": ["Ann", "Bo"]})
    assert read(written(lambda rows, file: rows.to_excel(file, index=False), edges)).variables == 3


def test_a_suffix_alone_can_name_a_format_that_is_not_read(tmp_path):
    with pytest.raises(InputError, match="adjacency list"):
        load(shutil.copy(CASES / "id_column.csv", tmp_path / "graph.adjlist"))
