"""Traces go between a Debian 12 build and a Debian 13 build, through the folder VKT_EXCHANGE.
`./run test --debian13` runs this on both."""

import os
import re
from pathlib import Path

import pytest

from harness import assert_same_image, capture, program, replay, vktrail

FOLDER = Path(os.environ["VKT_EXCHANGE"])
HAS_VULKAN_14 = "headers 1.4" in vktrail("--version").stdout
OURS, THEIRS = (FOLDER / name for name in (("new", "old") if HAS_VULKAN_14 else ("old", "new")))
SAMPLE = ["--frames", "4", "--size", "160x90"]


def test_write():
    OURS.mkdir(parents=True)
    capture(OURS / "sample.vkt", [program("framegraph"), *SAMPLE], display=True, witness=OURS)
    if HAS_VULKAN_14:
        capture(OURS / "newer.vkt", [program("cases"), "host-image-copy", "shader-objects"])
    for trace in OURS.glob("*.vkt"):
        trace.with_suffix(".dump").write_text(vktrail("dump", trace).stdout)
        vktrail("analyze", trace)


def calls(text):
    return re.findall(r'^\{"call": (\d+), "frame": (\d+), "thread": \d+, "name": "(\w+)"', text,
                      re.MULTILINE)


def test_read(tmp_path):
    trace = THEIRS / "sample.vkt"
    assert calls(vktrail("dump", trace).stdout) == calls(trace.with_suffix(".dump").read_text())
    replay(trace, "--screenshots", "4", "--output", tmp_path)
    assert_same_image(tmp_path / "frame-4.png", THEIRS / "frame-4.ppm", 4, 0.02)
    vktrail("diff", trace.with_suffix(".db"), trace)
    vktrail("diff", trace, OURS / "sample.vkt")


@pytest.mark.parametrize("trace", [] if HAS_VULKAN_14 else [THEIRS / "newer.vkt"])
def test_read_names_what_it_cannot_decode(trace, tmp_path):
    assert calls(vktrail("dump", trace).stdout) == calls(trace.with_suffix(".dump").read_text())
    unknown = vktrail("info", trace, "--json").json["undecodable_calls"]
    assert unknown and all(name.startswith("vk") for name in unknown)
    assert unknown[0] in replay(trace, expect=3).stderr
    vktrail("analyze", trace, "-o", tmp_path / "a.db", "--fail-on", "error")
