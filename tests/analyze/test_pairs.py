"""Each way that a finding arises, as a faulty program and a correct one.

A case in pairs/*.txt is a title after "==" and a script, with these further lines:

    ok: LINE, bad: LINE                   only in the correct program, only in the faulty one
    expect KIND SEVERITY OBJECT [VUID]    together, all the findings of the faulty program
    says TEXT                             a part of one of their messages
    gpu NAME                              in place of the mock driver
    unvalidated                           the validation layer cannot follow the correct program
"""

import re
from dataclasses import dataclass
from pathlib import Path

import pytest

from scenarios import ADVICE, history_of, validate


@dataclass
class Pair:
    title: str
    lines: list

    def settings(self, word):
        return [line.split()[1:] for line in self.lines if line.split()[0] == word]

    @property
    def gpu(self):
        return (self.settings("gpu") or [["mock"]])[0][0]

    def script(self, side):
        left_out = {"ok:", "bad:", "expect", "says", "gpu", "unvalidated"} - {side}
        return "".join(line.removeprefix(side) + "\n" for line in self.lines
                       if line.split()[0] not in left_out)


def load_pairs():
    for path in sorted((Path(__file__).parent / "pairs").glob("*.txt")):
        for case in re.split(r"^== ", path.read_text(), flags=re.MULTILINE)[1:]:
            title, *lines = filter(None, case.splitlines())
            yield Pair(f"{path.stem}: {title}", lines)


PAIRS = list(load_pairs())


def each(cases):
    return pytest.mark.parametrize("pair", cases, ids=lambda pair: pair.title)


def findings(db, expected):
    """Scripts are too short to use every layout, and their barriers order everything, so advice
    counts only where it is expected."""
    rows = db("SELECT kind, severity, object_name, vuid FROM findings")
    rows = [(kind, severity, name or "-", vuid) for kind, severity, name, vuid in rows]
    wanted = {kind for kind, *_ in expected}
    return {row if row[0] == "invalid-usage" else row[:3] for row in rows
            if row[0] not in ADVICE or row[0] in wanted}


@each(PAIRS)
def test_only_the_faulty_program_has_findings(pair, tmp_path):
    expected = {tuple(words) for words in pair.settings("expect")}
    faulty = history_of(tmp_path, pair.script("bad:"), "faulty", pair.gpu)
    messages = faulty.column("SELECT message FROM findings")
    assert findings(faulty, expected) == expected, messages
    for name, message in faulty("SELECT object_name, message FROM findings"):
        assert not name or f'"{name}"' in message
        assert "{" not in message and "vkt" not in message
    for words in pair.settings("says"):
        assert any(" ".join(words) in message for message in messages), messages
    correct = history_of(tmp_path, pair.script("ok:"), "correct", pair.gpu)
    assert not findings(correct, expected), correct.column("SELECT message FROM findings")


@each([pair for pair in PAIRS if not pair.settings("unvalidated")])
def test_the_validation_layer_accepts_the_correct_program(pair, tmp_path):
    result = validate(tmp_path, pair.script("ok:"), pair.gpu)
    assert not result.validation_errors, result.stdout + result.stderr


def test_every_kind_has_a_pair():
    manual = (Path(__file__).parents[2] / "docs/analysis.md").read_text()
    documented = set(re.findall(r"\n\| `([a-z-]+)` \| (error|warning|note) \|", manual))
    tested = {tuple(words[:2]) for pair in PAIRS for words in pair.settings("expect")}
    assert len(documented) == 19 and documented <= tested
