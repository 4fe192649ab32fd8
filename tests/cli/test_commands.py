import csv
import hashlib
import json
import os
import pty
import signal
import subprocess
import time
from dataclasses import replace
from pathlib import Path

import pytest

from gpu_ddts import Problem, load, solve
from gpu_ddts._problem import model_of
from gpu_ddts.checkpoints import schema
from gpu_ddts.cli.journal import summarise
from gpu_ddts.cli.plot import draw
from ..helpers import COMMAND, cli

pytestmark = pytest.mark.slow

DATA = Path(__file__).parents[1] / "data"
PROMISED_KEYS = """format_version instance sense variables objective solution labels best_known optimal
device seed starts rounds moves elapsed time_to_best stop_reason"""


def test_json_and_output_hold_the_same_verified_result(tmp_path):
    done = cli(
        "run", "G14", "--rounds", 3, "--seed", 7, "--json", "-o", tmp_path / "r", "--plot", tmp_path / "p.png"
    )
    result = json.loads(done.stdout)
    assert done.returncode == 0 and result == json.loads((tmp_path / "r").read_text())
    assert set(PROMISED_KEYS.split()) <= result.keys() and (result["rounds"], result["best_known"]) == (
        3,
        3064,
    )
    assert load("G14").evaluate(result["solution"]) == result["objective"]
    assert (tmp_path / "p.png").read_bytes().startswith(b"\x89PNG")
    for solution in (tmp_path / "r", "".join(map(str, result["solution"]))):
        assert cli("evaluate", "G14", solution).stdout == f"{result['objective']}\n"
    warm = cli("run", "G14", "--initial", tmp_path / "r", "--target", result["objective"], "--json")
    assert json.loads(warm.stdout)["moves"] == 0


def test_a_result_of_format_1_still_opens():
    stored = DATA / "result-1.json"
    assert cli("evaluate", "G14", stored).stdout == f"{json.loads(stored.read_text())['objective']}\n"


def test_list_export_info_bound_and_doctor():
    assert len(cli("list").stdout.splitlines()) == 1 + 72 + 21 + 1
    text = cli("export", "G11").stdout
    assert hashlib.sha256(text.encode()).hexdigest().startswith("c2a760d2926db4fe")
    info = json.loads(cli("info", "-", "--json", stdin=text).stdout)
    assert (info["instance"], info["format"], info["pair_terms"]) == ("G11", "gset", 1600)
    assert json.loads(cli("bound", "G11", "--no-cycles", "--json").stdout)["bound"] == pytest.approx(
        629.16, rel=2e-4
    )
    assert json.loads(cli("bound", "G11", "--json").stdout)["bound"] == 564
    assert "numba" in cli("doctor").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "G69"], "no such file or named instance"),
        (["run", "-"], "line 3"),
        (["run", "G1", "--starts", "0"], "starts"),
        (["run", "G1", "--target", "soon"], "target"),
        (["run", "G1", "--minimize", "--maximize"], "exclude"),
        (["run", "G1", "--device", "gpu:99"], "error"),
        (["run", "G1", "--time-limit", "999", "--output", "/no/such/folder/r.json"], "cannot write"),
        (["run", "G1", "--output", "same", "--checkpoint", "same"], "overwrite"),
        (["run", "G1", "--plot", "picture.doc"], ".png"),
        (["evaluate", "G1", "0101"], "4 values"),
        (["export", "G0"], "no such named instance"),
    ],
)
def test_bad_input_gets_one_line_and_no_traceback(arguments, message, tmp_path):
    done = cli(*arguments, stdin="3 2\n1 2 1\n2 x 1\n", cwd=tmp_path)
    assert done.returncode == 1 and done.stdout == ""
    assert message in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_result_that_cannot_be_written_is_printed():
    done = cli("run", "G11", "--rounds", 1, "--output", "/dev/full")
    assert (
        done.returncode == 1 and "No space left" in done.stderr and json.loads(done.stdout)["objective"] > 0
    )


def has_saved_a_round(checkpoint, instance):
    """The first save may hold only the greedy solution."""
    return checkpoint.exists() and schema.read(checkpoint, model_of(load(instance))).rounds > 0


@pytest.mark.parametrize("ending", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_still_reports_and_saves_the_best(tmp_path, ending):
    command = [*COMMAND, "run", "G22", "--time-limit", "200", "--json", "-o", "r", "--checkpoint", "state"]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE) as process:
        while not has_saved_a_round(tmp_path / "state", "G22") and process.poll() is None:
            time.sleep(0.05)
        process.send_signal(ending)
        result = json.loads(process.stdout.read())
    assert (process.returncode, result["stop_reason"]) == (130, "interrupted")
    assert result == json.loads((tmp_path / "r").read_text())
    resumed = solve("G22", checkpoint=tmp_path / "state", target=0)
    assert resumed.objective == result["objective"] > 13000 and resumed.seed == result["seed"]


def test_a_terminal_gets_a_progress_line():
    ours, theirs = pty.openpty()
    command = [*COMMAND, "run", "G14", "--rounds", "3", "--json"]
    done = subprocess.run(command, stdout=subprocess.PIPE, stderr=theirs, env={**os.environ, "TERM": "xterm"})
    shown = os.read(ours, 1 << 16).decode()
    assert json.loads(done.stdout)["rounds"] == 3 and "gap" in shown and "sweeps/s" in shown


def test_bench_resumes_and_keeps_users_text_as_text(tmp_path):
    name = "=[red]1+1\x1b[2J"
    (tmp_path / name).write_text("3 2\n1 2 1\n2 3 1\n")
    arguments = (
        "bench",
        "G11",
        name,
        "--target",
        "best",
        "--time-limit",
        99,
        "--csv",
        "table.csv",
        "--seeds",
    )
    first, second = (cli(*arguments, seeds, cwd=tmp_path) for seeds in (1, 2))
    assert "seed 1" in first.stderr and "seed 1" not in second.stderr and "seed 2" in second.stderr
    assert "\x1b" not in second.stdout + second.stderr and "[red]" in second.stdout
    named, own = csv.DictReader((tmp_path / "table.csv").read_text().splitlines())
    assert [named[key] for key in ("runs", "best", "gap_percent", "hit_rate")] == ["2", "564", "0.0", "1.0"]
    assert own["instance"].startswith("'=") and own["best"] == "2"


def test_the_plot_shows_the_history_the_record_and_the_bound():
    result = solve("G14", rounds=9, bound=True, seed=1)
    found, record, bound = draw(result).axes[0].lines
    assert list(found.get_ydata()[:-1]) == [objective for _, objective in result.history]
    assert (record.get_ydata()[0], bound.get_ydata()[0]) == (3064, result.bound)
    assert len(draw(solve(Problem.qubo({}))).axes[0].lines) == 1


@pytest.mark.parametrize(("first", "last"), [(0, 0), (0.2, 0.5), (0.2, 4.6), (2e-4, 0.19), (2e-3, 86400)])
def test_the_plots_time_labels_do_not_overlap(first, last):
    figure = draw(replace(solve(Problem.qubo({})), history=[(first, 0)], elapsed=last))
    figure.draw_without_rendering()
    axes = figure.axes[0]
    low, high = axes.get_xlim()
    labels = [label for label in axes.get_xticklabels(which="both") if low <= label.get_position()[0] <= high]
    boxes = [label.get_window_extent() for label in labels if label.get_text()]
    assert len(boxes) >= 3 and all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_doctor_prints_json():
    report = json.loads(cli("doctor", "--json").stdout)
    assert report["packages"]["numba"] and bool(report["gpus"]) != bool(report["no_gpu_because"])


def test_bench_takes_a_folder_and_counts_its_proofs(tmp_path):
    for size in (5, 6, 7):
        (tmp_path / f"ring{size}.txt").write_text(
            "".join(f"v{at} v{(at + 1) % size}\n" for at in range(size))
        )
    (tmp_path / ".hidden").write_text("not a problem")
    for _ in ("begins", "resumes"):
        assert (
            cli("bench", tmp_path, "--seeds", 2, "--prove", "--csv", tmp_path / "table.csv").returncode == 0
        )
    rows = csv.DictReader((tmp_path / "table.csv").read_text().splitlines())
    assert [(row["best"], row["proven_runs"]) for row in rows] == [("4", "2"), ("6", "2"), ("6", "2")]
    assert len(json.loads((tmp_path / "table.csv.runs.json").read_text())["runs"]) == 6


def test_the_summary_says_what_is_proven():
    done = cli("run", "-", "--top", 4, "--patience", 1, stdin="a b\nb c\na c\n")
    assert "2, 2, 2, 0; proven the best, with every optimal solution" in done.stdout


def test_bench_counts_no_proofs_for_runs_that_an_older_journal_holds():
    run = {"objective": 564, "history": [[0.1, 564]]}
    rows = [summarise(model_of(load("G11")), [own], None) for own in (run, {**run, "optimal": True})]
    assert [row["proven_runs"] for row in rows] == [None, 1]
