"""The benchmark program. What its suites measure is not tested, since that is time."""

import subprocess
import sys
from pathlib import Path

import pytest

from scripts import bench
from scripts.harness.public_sets import known_values
from scripts.suites.data import SOURCES

NEEDS_THE_PEERS_EXTRA = {"dwave-models"}  # the others import their peers only when they run


def run(*arguments):
    return subprocess.run(
        [sys.executable, bench.__file__, *arguments], capture_output=True, text=True, cwd=Path.home()
    )


def test_it_lists_every_suite_and_refuses_another_in_one_line():
    listing = run().stdout
    assert len(bench.suites()) > 20 and all(f"\n{name} " in listing for name in bench.suites())
    refused = run("nonsense")
    assert (refused.returncode, refused.stderr) == (1, "error: there is no suite 'nonsense': see --help\n")


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(bench.suites().keys() - NEEDS_THE_PEERS_EXTRA))
def test_each_suite_imports_and_explains_itself(name):
    done = run(name, "--help")
    assert done.returncode == 0 and bench.summary(bench.suites()[name]) in done.stdout, done.stderr


def test_every_listed_file_has_a_source():
    folders = tuple(f"{folder}/" for folder in SOURCES)
    assert len(known_values()) > 300 and all(line["file"].startswith(folders) for line in known_values())
