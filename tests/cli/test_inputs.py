"""No command writes over one of its inputs, by any path or link."""

import os

import pytest
from harness import capture, program, vktrail


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    trace = tmp_path_factory.mktemp("inputs") / "original.vkt"
    capture(trace, [program("textures"), "depth-copies"])
    return trace.read_bytes()


@pytest.mark.parametrize("link", [os.symlink, os.link])
@pytest.mark.parametrize("output, command", [
    ("out.png", "replay in.vkt --dump-image depth -o out.png"),
    ("out/passes.jsonl", "replay in.vkt --dump-passes all -o out"),
    ("out.vkt", "trim in.vkt --frames 1 -o out.vkt"),
    ("in.db", "analyze in.vkt"),
    ("out.txt", "diff in.vkt in.vkt -o out.txt"),
    ("out/report.xml", "diff in.vkt in.vkt --reports out"),
    ("out.vkt", "capture -o out.vkt -- cat in.vkt"),
])
def test_a_trace_is_never_replaced(output, command, link, original, tmp_path):
    trace = tmp_path / "in.vkt"
    trace.write_bytes(original)
    (tmp_path / "out").mkdir()
    link(trace, tmp_path / output)
    said = vktrail(*command.split(), cwd=tmp_path, expect=2).stderr
    assert "would replace" in said
    assert trace.read_bytes() == (tmp_path / output).read_bytes() == original


def test_a_profile_is_never_replaced(tmp_path):
    profile = tmp_path / "gpu.json"
    text = vktrail("devices", "--profile", "0").stdout
    profile.write_text(text)
    said = vktrail("capture", "--target", profile, "-o", profile, "--", "true", expect=2).stderr
    assert "would replace" in said and profile.read_text() == text
