"""Offsets, aliases and addresses that the replay device cannot take as they were captured."""

import json

import pytest
from harness import capture, program, replay, vktrail
from harness.cases import CapturedCases

OFFSETS = ["offsets-written", "offsets-dynamic", "offsets-of-texels", "offsets-drawn-to"]


def capture_own(folder, *names):
    trace = folder / "cases.vkt"
    return CapturedCases(trace, capture(trace, [program("replay_cases"), *names], "--checksums"))


def assert_faithful(captured, gpu):
    """Returns the adaptations, as text."""
    __tracebackhide__ = True
    output, results = captured.replay("--verify", "--json", gpu=gpu, validation="debian")
    assert results == captured.results
    assert not output.validation_errors, output.stdout
    assert not output.json["cautions"]
    return json.dumps(output.json["adaptations"])


@pytest.mark.parametrize("gpu", ["swiftshader", "fake-nvidia@swiftshader"])
def test_ranges_at_finer_offsets_are_mirrored(gpu, tmp_path):
    adaptations = assert_faithful(capture_own(tmp_path, *OFFSETS), gpu)
    for kind in ("Uniform", "Storage", "Texel"):
        assert f"min{kind}BufferOffsetAlignment" in adaptations


def test_a_trimmed_trace_fills_its_mirrors(tmp_path):
    captured = capture_own(tmp_path, "offsets-dynamic")
    vktrail("trim", captured.trace, "--frames", "3-4", "-o", tmp_path / "trimmed.vkt")
    trimmed = CapturedCases(tmp_path / "trimmed.vkt", captured.output)
    assert "Alignment" in assert_faithful(trimmed, "swiftshader")


def test_two_written_ranges_that_overlap_are_refused(tmp_path):
    captured = capture_own(tmp_path, "offsets-of-rivals")
    assert "Alignment" not in assert_faithful(captured, "lavapipe")
    refusal = replay(captured.trace, "--json", gpu="swiftshader", expect=3)
    assert refusal.json["calls"] == 0 and "two ranges" in refusal.stderr


@pytest.mark.parametrize("gpu", ["fake-nvidia", "fake-tiler", "swiftshader"])
def test_aliases_too_close_to_align_are_kept_equal(gpu, tmp_path):
    assert "kept equal by copies" in assert_faithful(capture_own(tmp_path, "close-aliases"), gpu)


@pytest.mark.parametrize("gpu", ["lavapipe", "fake-amd", "swiftshader"])
def test_growing_images_and_reused_addresses(gpu, tmp_path):
    captured = capture_own(tmp_path, "image-in-a-heap-buffer", "reused-address")
    assert "translate device addresses" in assert_faithful(captured, gpu)
