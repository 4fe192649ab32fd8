"""Run a suite of benchmarks, which prints its tables as Markdown.

python scripts/bench.py SUITE [OPTIONS]

`SUITE --help` gives its method and options. Most suites need the `peers` extra. Those with `--data` read
public files, and `bench.py data` says where to get them. Run one suite at a time, on an idle machine.
"""

import ast
import sys
from importlib import import_module
from pathlib import Path

SCRIPTS = Path(__file__).resolve().parent


def suites() -> dict[str, Path]:
    return {path.stem.replace("_", "-"): path for path in sorted(SCRIPTS.glob("suites/[a-z]*.py"))}


def summary(path: Path) -> str:
    """Return the first line of a suite's docstring, without importing the peers that it needs."""
    return (ast.get_docstring(ast.parse(path.read_text("utf-8"))) or "").partition("\n")[0]


def main() -> int:
    name, *options = sys.argv[1:] or ["--help"]
    if name in ("-h", "--help"):
        print(__doc__)
        for suite, path in suites().items():
            print(f"{suite:18}{summary(path)}")
        return 0
    if name not in suites():
        sys.exit(f"error: there is no suite {name!r}: see --help")
    sys.path[0] = str(SCRIPTS.parent)
    sys.argv = [f"bench.py {name}", *options]
    try:
        return int(import_module(f"scripts.suites.{suites()[name].stem}").main() or 0)
    except ModuleNotFoundError as error:
        sys.exit(f"error: the suite {name} needs the module {error.name}: install the dev and peers extras")


if __name__ == "__main__":
    sys.exit(main())
