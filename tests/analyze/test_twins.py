"""Each way that a finding arises, as a faulty program and its correct twin.

A case in twins/*.txt is a title after "==" and a script, with these further lines:

    ok: LINE, bad: LINE                   only in the correct twin, only in the faulty one
    expect KIND SEVERITY OBJECT [VUID]    together, all the findings of the faulty twin
    gpu NAME                              in place of the mock driver
    unvalidated                           the validation layer cannot follow the correct twin
"""

import re
from dataclasses import dataclass
from pathlib import Path

import pytest

from scenarios import history_of, validate


@dataclass
class Twins:
    title: str
    lines: list

    def settings(self, word):
        return [line.split()[1:] for line in self.lines if line.split()[0] == word]

    @property
    def gpu(self):
        return (self.settings("gpu") or [["mock"]])[0][0]

    def script(self, twin):
        left_out = {"ok:", "bad:", "expect", "gpu", "unvalidated"} - {twin}
        return "".join(line.removeprefix(twin) + "\n" for line in self.lines
                       if line.split()[0] not in left_out)


def load_twins():
    for path in sorted((Path(__file__).parent / "twins").glob("*.txt")):
        for case in re.split(r"^== ", path.read_text(), flags=re.MULTILINE)[1:]:
            title, *lines = filter(None, case.splitlines())
            yield Twins(f"{path.stem}: {title}", lines)


TWINS = list(load_twins())


def each(cases):
    return pytest.mark.parametrize("twins", cases, ids=lambda twins: twins.title)


def findings(db, expected):
    """Scripts are too short to use every layout, so those notes count only where expected."""
    rows = db("SELECT kind, severity, object_name, vuid FROM findings")
    wanted = {kind for kind, *_ in expected}
    return {row if row[0] == "invalid-usage" else row[:3] for row in rows
            if row[0] != "redundant-transition" or row[0] in wanted}


@each(TWINS)
def test_only_the_faulty_twin_has_findings(twins, tmp_path):
    expected = {tuple(words) for words in twins.settings("expect")}
    faulty = history_of(tmp_path, twins.script("bad:"), "faulty", twins.gpu)
    assert findings(faulty, expected) == expected, faulty.column("SELECT message FROM findings")
    for name, message in faulty("SELECT object_name, message FROM findings"):
        assert f'"{name}"' in message and "{" not in message and "vkt" not in message
    correct = history_of(tmp_path, twins.script("ok:"), "correct", twins.gpu)
    assert not findings(correct, expected), correct.column("SELECT message FROM findings")


@each([twins for twins in TWINS if not twins.settings("unvalidated")])
def test_the_validation_layer_accepts_the_correct_twin(twins, tmp_path):
    result = validate(tmp_path, twins.script("ok:"), twins.gpu)
    assert not result.validation_errors, result.stdout + result.stderr


def test_every_kind_has_twins():
    manual = (Path(__file__).parents[2] / "docs/analysis.md").read_text()
    documented = set(re.findall(r"\n\| `([a-z-]+)` \| (error|warning|note) \|", manual))
    tested = {tuple(words[:2]) for twins in TWINS for words in twins.settings("expect")}
    assert len(documented) == 11 and documented <= tested
