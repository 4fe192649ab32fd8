"""The examples in the README and the docs run as they stand."""

import doctest
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from scripts import api_reference, bench
from .helpers import COMMAND, cli

ROOT = Path(__file__).parents[1]
README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]
TUTORIAL = ROOT / "docs" / "tutorial.md"


def run_python_examples(page):
    text = page.read_text().replace("```", "")
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(text, {}, page.name, None, 0))
    assert outcome.attempted and not outcome.failed


def run_shell(script, folder):
    """Run the script, and return what it prints."""
    prelude = f'set -eo pipefail\ngpu-ddts() {{ {shlex.join(COMMAND)} "$@"; }}\n'
    done = subprocess.run(["bash", "-c", prelude + script], cwd=folder, capture_output=True, text=True)
    assert script and done.returncode == 0, done.stderr
    return done.stdout


def shell_examples(page):
    return "".join(re.findall(r"```sh\n(.*?)```", page.read_text(), re.S))


@pytest.mark.parametrize(
    "page", [page for page in PAGES if ">>>" in page.read_text() and page != TUTORIAL], ids=lambda p: p.name
)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_python_examples(page)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def test_links_lead_to_a_page_and_a_heading():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^): ]+)\)", page.read_text())]
    assert links
    for page, link in links:
        path, _, anchor = link.partition("#")
        target = page.parent / path if path else page
        assert target.exists() and (not anchor or anchor in anchors(target)), f"{page.name}: {link}"


def test_each_section_of_the_benchmarks_names_a_suite_that_exists():
    suite = re.compile(r"bench\.py ([a-z][a-z-]*)")
    for page in ("benchmarks.md", "constrained-benchmarks.md"):
        sections = (ROOT / "docs" / page).read_text().split("\n## ")[1:]
        assert sections and [text.partition("\n")[0] for text in sections if not suite.search(text)] == []
    assert {name for page in PAGES for name in suite.findall(page.read_text())} <= set(bench.suites())


def test_only_the_page_for_contributors_names_a_commit():
    commit = re.compile(r"\b(?=[0-9]*[a-f])(?=[a-f]*[0-9])[0-9a-f]{7}\b")
    assert [page.name for page in PAGES if commit.search(page.read_text())] == ["contributing.md"]


def test_the_api_reference_is_what_the_docstrings_say():
    assert api_reference.PAGE.read_text("utf-8") == api_reference.reference(), "run scripts/api_reference.py"


def test_every_option_is_documented():
    manual = (ROOT / "docs" / "command-line.md").read_text()
    for command in ("run", "bound", "verify", "bench"):
        assert {
            flag for flag in re.findall(r"--[a-z-]+", cli(command, "--help").stdout) if flag not in manual
        } == set()


@pytest.mark.slow
@pytest.mark.parametrize(
    "page",
    [
        "certificates.md",
        "command-line.md",
        "formats.md",
        "model-files.md",
        "checkpoints.md",
        "polynomials.md",
    ],
)
def test_shell_examples(page, tmp_path):
    run_shell(shell_examples(ROOT / "docs" / page), tmp_path)


@pytest.mark.slow
def test_the_commands_of_the_readme(tmp_path):
    (main_job,) = re.findall(r"\.venv/bin/(gpu-ddts .*)", README.read_text())
    assert re.search(r"^cut +95\d\d, verified", run_shell(main_job, tmp_path), re.M)
    assert run_shell(shell_examples(README), tmp_path).splitlines()[-1] == "5"


@pytest.mark.slow
def test_the_tutorial_leads_from_a_file_to_a_checked_answer_and_a_plot(tmp_path, monkeypatch):
    run_shell(shell_examples(TUTORIAL), tmp_path)
    monkeypatch.chdir(tmp_path)
    run_python_examples(TUTORIAL)
    assert (tmp_path / "progress.png").read_bytes().startswith(b"\x89PNG")
