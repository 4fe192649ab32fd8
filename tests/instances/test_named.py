import hashlib
import random

import pytest

from gpu_ddts import InputError, load
from gpu_ddts.instances import named
from gpu_ddts.instances.catalogue import entries, suites


def text_of(name):
    return b"".join(named.text(entries()[name.lower()]))


def test_all_72_digests_match():
    gset = [entry for entry in entries().values() if entry.suite == "gset"]
    wrong = [e.name for e in gset if hashlib.sha256(text_of(e.name)).hexdigest()[:16] != e.facts["digest"]]
    assert (len(gset), wrong) == (72, [])
    assert {suite: len(names) for suite, names in suites().items()} == {
        "gset": 71,
        "palubeckis": 21,
        "complete": 1,
    }


def test_k2000_is_the_published_file():
    text = text_of("K2000")
    assert text.startswith(b"2000 1999000 \n") and hashlib.sha256(text).hexdigest().startswith(
        "9ed615e5e1872691"
    )


@pytest.mark.parametrize("name", suites()["palubeckis"])
def test_palubeckis_check_sums_match(name):
    entry = entries()[name]
    tails, heads, weights = named._terms(entry)
    diagonal = int(weights[tails == heads].sum())
    assert (tails != heads).sum() == entry.terms
    assert [diagonal, (weights.sum() - diagonal) // 2] == [
        int(entry.facts[f]) for f in ("diagonal_sum", "coupling_sum")
    ]


def test_a_file_is_recognised_by_its_content_alone(tmp_path):
    header, *lines = text_of("G11").decode().splitlines()
    random.Random(0).shuffle(lines)
    (tmp_path / "mine").write_text("\r\n".join([header, *lines]))
    (tmp_path / "G11").write_text("\n".join([header, "1 400 1", *lines[1:]]))
    assert (load(tmp_path / "mine").name, load(tmp_path / "mine").best_known) == ("G11", 564)
    assert load(tmp_path / "G11").best_known is None and load("G11", sense="min").best_known is None


def test_an_unknown_name_is_refused():
    with pytest.raises(InputError, match="no such file or named instance"):
        load("G68")
