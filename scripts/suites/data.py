"""Say where the public files come from, and which of them a folder has.

Put each file under the path that scripts/harness/known_values.csv gives it, in one folder, and pass that as
`--data`. The files belong to their authors, and are not part of this repository.
"""

from scripts.harness.options import parser_for
from scripts.harness.public_sets import data_folder, known_values
from scripts.harness.tables import heading, row

SOURCES = {
    "biqmac": "The Biq Mac Library (Wiegele, 2007), at biqmac.aau.at/biqmaclib.html",
    "orlib": "The bqp files of Beasley's OR-Library",
    "realworld": "The instances of MQLib, and the test data of github.com/CharJon/SMS",
    "formats": "Examples from qbsolv, dimod, Qiskit, QPLIB and the SuiteSparse Matrix Collection",
    "qoblib": "QOBLIB, the Quantum Optimization Benchmarking Library of ZIB and others",
    "spin-glass": (
        "Tasseff et al. (2022), Chowdhury et al. (2025) and Rams et al. (2021), in dimod's COO form;"
        " the cubic lattices of Burer et al.; and the DIMACS tori"
    ),
    "constrained/qplib": "QPLIB, in the OPB form of github.com/msakai/QPLIB-PB",
    "constrained/qap": "QAPLIB",
    "constrained/knapsack": "The quadratic knapsacks of Billionnet and Soutif",
    "constrained/diversity": "MDPLIB",
    "constrained/bisection": "Walshaw's graph partitioning archive, as `n m` and then an edge on each line",
    "constrained/colouring": "The DIMACS colouring set",
    "miplib": "MIPLIB 3 (Bixby, Ceria, McZeal and Savelsbergh)",
    "higher-order": (
        "Kipu Quantum's benchmark instances; Pelofske, Bärtschi and Eidenbenz; and the random track of the"
        " MaxSAT Evaluation"
    ),
}


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--data", type=data_folder, help="count the files that this folder has")
    folder = parser.parse_args().data
    print(__doc__.partition("\n\n")[2])
    heading("Folder", "Files", "Source")
    for name, source in SOURCES.items():
        files = {line["file"] for line in known_values() if line["file"].startswith(f"{name}/")}
        present = f"{sum((folder / file).exists() for file in files)} of " if folder else ""
        row(name, f"{present}{len(files)}", source)
