"""A full disk or a missing compiler gets a message that names it, and costs no result."""

import errno
import json
import os
import subprocess
import sys
from unittest.mock import patch

import pytest

from gpu_ddts.cli import _dispatch
from gpu_ddts.core.log import log
from ..helpers import COMMAND, cli

NOTED = "3 4\n1 2 1\n2 3 1\n1 3 1\n2 1 1\n"  # an edge in both directions gives a note


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="this system has no /dev/full")
@pytest.mark.parametrize("flags", [["--json"], []], ids=str)
def test_a_full_standard_error_costs_no_result_and_is_named_in_it(flags):
    with open("/dev/full", "w") as full:
        command = [*COMMAND, "run", "-", *flags]
        done = subprocess.run(command, input=NOTED, stdout=subprocess.PIPE, stderr=full, text=True)
    assert done.returncode == 0 and "cannot write to standard error" in done.stdout
    assert json.loads(done.stdout)["objective"] == 2 if flags else "2, verified" in done.stdout


def test_a_benchmark_on_a_full_disk_shows_its_table_and_names_both_files(tmp_path, capsys):
    table = tmp_path / "table.csv"
    arguments = ["gpu-ddts", "bench", "G11", "--seeds", "2", "--rounds", "1", "--csv", str(table)]
    with (
        patch("os.fsync", side_effect=OSError(errno.ENOSPC, "No space left on device")),
        patch.object(sys, "argv", arguments),
        patch.multiple(log, handlers=[], level=log.level),
    ):
        status = _dispatch()
    output, errors = capsys.readouterr()
    assert status == 1 and output.splitlines()[1].split()[:2] == ["G11", "2"]
    assert f"{table}: No space" in errors and f"{table}.runs.json: No space" in errors


@pytest.mark.parametrize("arguments", [["run", "G11"], ["bound", "G11"], ["info", "p3000.1"]], ids=" ".join)
def test_a_compiler_that_is_switched_off_is_named(arguments):
    done = cli(*arguments, env={**os.environ, "NUMBA_DISABLE_JIT": "1"})
    assert done.returncode == 1 and "NUMBA_DISABLE_JIT" in done.stderr and "Traceback" not in done.stderr
