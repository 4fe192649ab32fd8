import gzip
import io
import itertools
import zipfile

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import io as scipy_io
from scipy import sparse

from gpu_ddts import InputError

EDGES = [(1, 2, 1000), (1, 3, -1.5), (2, 3, 2), (3, 4, 7), (2, 4, -3)]
GSET = "4 5\n1 2 1000\n1 3 -1.5\n2 3 2\n3 4 7\n2 4 -3\n"
BODY = GSET.partition("\n")[2]
NAMED = "ann,bo b,1000\nann,cé,-1.5\nbo b,cé,2\ncé,di,7\nbo b,di,-3\n"
Q = np.array([[2, -3, 0], [-3, 0, 4], [0, 4, -5]])


def cut(x):
    return sum(w for i, j, w in EDGES if x[i - 1] != x[j - 1])


def quadratic(x):
    return np.array(x) @ Q @ x


def saved(writer, *arguments, **named):
    buffer = io.BytesIO()
    writer(buffer, *arguments, **named)
    return buffer.getvalue()


def assert_means(problem, formula, size, values=(0, 1)):
    assert problem.variables == size
    assert all(problem.evaluate(x) == formula(x) for x in itertools.product(values, repeat=size))


GRAPHS = {
    "gset": GSET,
    "bom": b"\xef\xbb\xbf" + GSET.encode(),
    "utf16": GSET.encode("utf-16"),
    "utf16 without bom": GSET.encode("utf-16-be"),
    "crlf": GSET.replace("\n", "\r\n"),
    "cr": GSET.replace("\n", "\r"),
    "tabs": GSET.replace(" ", "\t"),
    "mixed blanks": GSET.replace("2 3 ", " 2\t3  "),
    "comments and blanks": "# a, b\n\n% c\n" + GSET.replace("2 3 2\n", "2 3 2 # why not\n\n"),
    "title": "My graph, saved 2020\n" + GSET,
    "semicolons": GSET.replace(" ", ";").replace(".", ","),
    "spreadsheet": GSET.replace(" ", ",").replace("4,5\n", "4,5,\n,,\n"),
    "decimal commas": GSET.replace(".", ","),
    "exponent": GSET.replace("1000", "1e3"),
    "savetxt": saved(np.savetxt, np.array(EDGES)),
    "from zero": "4 5\n" + "".join(f"{i - 1} {j - 1} {w}\n" for i, j, w in EDGES),
    "gzip": gzip.compress(GSET.encode()),
    "edge list": BODY,
    "with gaps": "".join(f"{i * 7} {j * 7} {w}\n" for i, j, w in EDGES),
    "both directions": BODY + "".join(f"{j} {i} {w}\n" for i, j, w in EDGES),
    "header row": "source,target,weight\n" + BODY.replace(" ", ","),
    "reordered columns": "weight,year,from,to\n" + "".join(f"{w},1999,{i},{j}\n" for i, j, w in EDGES),
    "networkx": "".join(f"{i} {j} {{'weight': {w}}}\n" for i, j, w in EDGES),
    "named": NAMED,
    "decomposed accent": NAMED.replace("é", "e\u0301", 1),
    "named, weight first": "weight,target,source\n" + "".join(f"{w},v{i},v{j}\n" for i, j, w in EDGES),
    "named tsv": "a\tb\tstrength\n" + NAMED.replace(",", "\t"),
    "quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in NAMED.splitlines()),
    "windows-1252": NAMED.encode("cp1252"),
    "mtx": "%%MatrixMarket matrix coordinate real symmetric\n% note\n4 4 5\n" + BODY,
    "dimacs": "c note\np edge 4 5\nn 1 3\n" + "".join(f"e {i} {j} {w}\n" for i, j, w in EDGES),
    "metis": "4 5 011\n9 2 1000 3 -1.5\n9 1 1000 3 2 4 -3\n9 1 -1.5 2 2 4 7\n9 3 7 2 -3\n",
    "npy edges": saved(np.save, np.array(EDGES)),
}


@pytest.mark.parametrize("form", GRAPHS)
def test_a_graph_reads_the_same_however_it_is_saved(read, form):
    problem = read(GRAPHS[form])
    assert (problem.kind, problem.sense) == ("maxcut", "max")
    assert_means(problem, cut, 4)


TRIANGLE = "1 1 2\n1 2 -3\n2 3 4\n3 3 -5\n"
QUBOS = {
    "a.sparse": ("3 4\n" + TRIANGLE, {}, "min"),
    "a.txt": ("3 4\n" + TRIANGLE, {"kind": "qubo", "sense": "max"}, "max"),
    "orlib": ("2\n2 1\n1 2 9\n3 4\n" + TRIANGLE, {"problem": 2}, "max"),
    "qbsolv": ("c note\np qubo 0 3 2 2\n0 0 2\n2 2 -5\nc links\n0 1 -6\n1 2 8\n", {}, "min"),
    "coo": ("# vartype=BINARY\n0 0 2\n0 1 -6\n1 2 8\n2 2 -5\n", {}, "min"),
    "qplib": ("name\nQBN\nmaximize\n3 # n\n3\n2 1 -12\n3 2 16\n1 1 4\n0\n1\n3 -5\n0 # c\n1e30\n", {}, "max"),
    "lp": ("\\ x\nMaximize\n obj: 2 a - 5 c + [ - 12 a * b + 16 b * c ]/2\nBinary\n a b c\nEnd\n", {}, "max"),
    "array.mtx": (saved(scipy_io.mmwrite, Q), {"kind": "qubo"}, "min"),
    "sparse.mtx": (saved(scipy_io.mmwrite, sparse.coo_array(Q)), {"kind": "qubo"}, "min"),
    "npy": (saved(np.save, Q), {}, "min"),
    "npz": (saved(np.savez_compressed, Q=Q), {}, "min"),
    "scipy.npz": (saved(sparse.save_npz, sparse.csr_array(Q)), {}, "min"),
    "matrix": (saved(np.savetxt, Q, delimiter=","), {"format": "matrix"}, "min"),
}


@pytest.mark.parametrize("name", QUBOS)
def test_each_qubo_format_means_x_q_x(read, name):
    content, options, sense = QUBOS[name]
    problem = read(content, name, **options)
    assert (problem.kind, problem.sense) == ("qubo", sense)
    assert_means(problem, quadratic, 3)


def test_ising_models(read):
    for content in ("# vartype=SPIN\n0 0 2\n0 1 -3\n", saved(np.savez, h=[2, 0], J=[[0, -3], [0, 0]])):
        assert_means(read(content), lambda s: 2 * s[0] - 3 * s[0] * s[1], 2, (-1, 1))


def test_labels_are_the_files_own(read):
    assert list(read(GSET).labels) == [1, 2, 3, 4] and list(read(GRAPHS["from zero"]).labels) == [0, 1, 2, 3]
    assert list(read(GRAPHS["with gaps"]).labels) == [7, 14, 21, 28]
    assert list(read(NAMED).labels) == ["ann", "bo b", "cé", "di"]
    assert list(read("007 008\n7 8\n").labels) == [7, 8]


def test_files_without_weights(read):
    for content in (
        "4 5\n1 2\n1 3\n2 3\n3 4\n2 4\n",
        "u,v\n1,2\n1,3\n2,3\n3,4\n2,4\n",
        "4 5\n2 3\n1 3 4\n1 2 4\n3 2\n",
    ):
        assert_means(read(content), lambda x: sum(x[i - 1] != x[j - 1] for i, j, _ in EDGES), 4)


def test_a_blank_metis_line_is_an_isolated_vertex(read):
    assert_means(read("3 1\n3\n\n1\n", "a.graph"), lambda x: x[0] != x[2], 3)


def test_integers_beyond_doubles_stay_exact(read):
    assert read(f"2 1\n1 2 {10**30 + 1}\n").evaluate([0, 1]) == 10**30 + 1


def test_duplicates_and_loops_are_reported(read):
    problem = read("3 4\n1 2 1\n1 2 1\n2 2 1\n2 3 1\n")
    assert problem.evaluate([0, 1, 1]) == 2
    assert "1 self-loop" in problem.notes[0] and "1 duplicate" in problem.notes[1]


@pytest.mark.parametrize(
    ("content", "flag", "option", "variables"),
    [
        ("3 4\n" + TRIANGLE, "--kind", {"kind": "maxcut"}, 3),
        ("3 2\n1 2\n2 3\n", "--format", {"format": "gset"}, 3),
        ("3 9\n1 2\n2 3\n", "--format", {"format": "edgelist"}, 4),
        ("hub 1\n1 2\n2 3\n", "--no-header", {"header": False}, 4),
        ("hub 1\n1 2\n2 3\n", "--header", {"header": True}, 3),
        ("2\n1 0\n5 0\n", "--problem", {"problem": 2}, 5),
        (saved(np.save, np.array([[0, -1], [-1, 0]])), "--kind", {"kind": "qubo"}, 2),
    ],
)
def test_an_ambiguous_file_names_the_flag_that_settles_it(read, content, flag, option, variables):
    with pytest.raises(InputError, match=flag):
        read(content)
    assert read(content, **option).variables == variables


def zipped(content):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Q.npy", content)
    return buffer.getvalue()


REFUSED = {
    "line 3: 'nan' is not a finite": GSET.replace("-1.5", "nan"),
    "line 2: '1e999' is not a finite": GSET.replace("1000", "1e999"),
    "line 2: '-inf' is not a finite": NAMED.replace("-1.5", "-inf"),
    "line 4: 'x' is not a number": GSET.replace("2 3 2", "2 x 2"),
    "line 5: the file is truncated": GSET[:-7],
    "line 6: expected two indices and a weight": GSET[:-4],
    "line 7: more entries": GSET + "1 4 1\n",
    "line 5: the index 9 is out of the range": GSET.replace("3 4 7", "3 9 7"),
    "line 2: '1.5' is not a whole": GSET.replace("1 2 1000", "1.5 2 1000"),
    "line 1: 1,000,000,000,000 variables": f"{10**12} 1\n1 2 1\n",
    "line 1: 1,000,000,000,000 terms": f"p edge 5 {10**12}\ne 1 2\n",
    "decimals or thousands": GSET.replace("1000", "1,000"),
    "is continuous": "Minimize\n obj: a + b\nBinary\n a\nEnd\n",
    "is empty": "# nothing\n",
    "neither text nor": bytes(range(128)),
    "gzip data is damaged": gzip.compress(GSET.encode())[:-9],
    "expands more than": gzip.compress(b"0" * (1 << 20)) * 2000,
    "expands more than 200": zipped(bytes(40 << 20)),
    "pickled": saved(np.save, np.array([{}], object)),
    "announces the shape": saved(np.save, Q).replace(b"(3, 3), }          ", b"(3000000, 300000), }"),
    "NaN or infinite": saved(np.save, np.full((4, 4), np.nan)),
}


@pytest.mark.parametrize("message", REFUSED)
def test_a_bad_file_is_refused_with_its_cause(read, message):
    with pytest.raises(InputError, match=message):
        read(REFUSED[message])


SAMPLES = [text for text in (*GRAPHS.values(), *(entry[0] for entry in QUBOS.values())) if text[:1] != "\\"]
DAMAGE = st.sampled_from(
    [b"", b"\n", b" ", b",", b";", b'"', b"-", b"0", b"x", b"9" * 25, b"\xff", b"#", b"\t"]
)


@pytest.mark.slow
@settings(max_examples=1500)
@given(
    sample=st.sampled_from(SAMPLES),
    at=st.integers(0, 400),
    length=st.sampled_from([0, 1, 3, 999]),
    patch=DAMAGE,
)
def test_a_damaged_file_loads_or_is_refused_cleanly(read, sample, at, length, patch):
    data = sample.encode() if isinstance(sample, str) else sample
    at %= len(data)
    try:
        problem = read(data[:at] + patch + data[at + length :])
    except InputError as error:
        assert "problem.txt" in str(error)
    else:
        assert np.isfinite(float(problem.evaluate(np.ones(problem.variables))))
