"""The examples in the README and the docs run as they stand."""

import doctest
import re
import shlex
import subprocess
from pathlib import Path

import pytest

from scripts import api_reference
from .helpers import COMMAND, cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.mark.parametrize("page", [page for page in PAGES if ">>>" in page.read_text()], ids=lambda p: p.name)
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    examples = doctest.DocTestParser().get_doctest(
        page.read_text().replace("```", ""), {}, page.name, None, 0
    )
    outcome = doctest.DocTestRunner().run(examples)
    assert outcome.attempted and not outcome.failed


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text())]
    assert links and [link for page, link in links if not (page.parent / link).exists()] == []


def test_the_api_reference_is_what_the_docstrings_say():
    assert api_reference.PAGE.read_text("utf-8") == api_reference.reference(), "run scripts/api_reference.py"


def test_every_option_is_documented():
    manual = (ROOT / "docs" / "command-line.md").read_text()
    for command in ("run", "bound", "bench"):
        assert {
            flag for flag in re.findall(r"--[a-z-]+", cli(command, "--help").stdout) if flag not in manual
        } == set()


@pytest.mark.slow
@pytest.mark.parametrize(
    "page", ["command-line.md", "formats.md", "model-files.md", "checkpoints.md", "polynomials.md"]
)
def test_shell_examples(page, tmp_path):
    script = "".join(re.findall(r"```sh\n(.*?)```", (ROOT / "docs" / page).read_text(), re.S))
    prelude = f'set -eo pipefail\ngpu-ddts() {{ {shlex.join(COMMAND)} "$@"; }}\n'
    done = subprocess.run(["bash", "-c", prelude + script], cwd=tmp_path, capture_output=True, text=True)
    assert script and done.returncode == 0, done.stderr
