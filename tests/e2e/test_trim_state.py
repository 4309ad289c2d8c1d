"""Each kind of state survives a cut. The programs are in tests/trim, and each submit is a frame."""

import contextlib
import sqlite3

import pytest
from harness import assert_same_image, capture, lavapipe14, program, replay, vktrail
from harness.cases import capture_cases

FINDINGS = "SELECT kind, object_name FROM findings WHERE severity != 'note'"


def capture_case(name, folder, **options):
    trace = folder / "full.vkt"
    output = capture(trace, [program("carried"), name], **options)
    return trace, [value for _, value in output.results]


def trim_from(trace, first, **options):
    trimmed = trace.with_name(f"{trace.stem}-{first}.vkt")
    vktrail("trim", trace, "--frames", f"{first}-last", "-o", trimmed, **options)
    return trimmed


def findings(trace):
    vktrail("analyze", trace, gpu="none")
    with contextlib.closing(sqlite3.connect(trace.with_suffix(".db"))) as connection:
        return set(connection.execute(FINDINGS))


def assert_same_results(trimmed, results, gpu):
    """The last results are what the witness layer sees when the trimmed trace is replayed."""
    folder = trimmed.with_suffix(f".{gpu}")
    validation = "newest" if gpu == "lavapipe26" else "debian"
    output = replay(trimmed, gpu=gpu, witness=folder, validation=validation)
    assert not output.validation_errors, output.stdout
    seen = (folder / "results.txt").read_text().split()
    assert seen and seen == results[-len(seen):]


@pytest.mark.parametrize("name, cuts, trim_gpu, replay_gpu", [
    ("images", [2, 3], "lavapipe", "fake-nvidia"),
    ("images", [2], "fake-tiler", "swiftshader"),
    ("depth-and-stencil", [2, 3], "lavapipe", "fake-amd"),
    ("depth-and-stencil", [2], "fake-amd", "lavapipe"),
    ("multisampled", [2, 3], "lavapipe", "lavapipe"),
    ("multisampled", [2], "fake-nvidia", "fake-amd"),
    ("multisampled-integers", [2], "lavapipe", "fake-tiler"),
    ("aliases", [3, 4, 7, 8], "fake-tiler", "fake-nvidia"),
    ("owners", [2, 3, 4], "fake-nvidia", "fake-amd"),
    ("owners", [3], "lavapipe", "lavapipe"),
    ("host-writes", [3, 4, 5], "lavapipe", "fake-tiler"),
    ("semaphores", [3, 4, 5, 6], "lavapipe", "fake-amd"),
    ("events", [3, 4, 5], "lavapipe", "lavapipe"),
    ("queries", [2, 3, 4], "lavapipe", "lavapipe"),
    ("recordings", [3, 4], "lavapipe", "lavapipe"),
])
def test_state_is_carried_over(name, cuts, trim_gpu, replay_gpu, tmp_path):
    trace, results = capture_case(name, tmp_path, gpu="fake-nvidia")
    assert not findings(trace)
    for first in cuts:
        trimmed = trim_from(trace, first, gpu=trim_gpu)
        assert_same_results(trimmed, results, replay_gpu)
        assert not findings(trimmed)


@pytest.mark.parametrize("name", ["multisampled", "owners", "semaphores", "queries", "host-writes"])
def test_state_survives_a_second_cut(name, tmp_path):
    trace, results = capture_case(name, tmp_path, gpu="fake-nvidia")
    twice = trim_from(trim_from(trace, 2, gpu="fake-amd"), 3, gpu="fake-tiler")
    assert_same_results(twice, results, "fake-nvidia")


@pytest.mark.parametrize("name, first, gpu", [
    ("device-addresses", 3, "lavapipe"),
    ("inherited-contents", 2, "lavapipe"),
    ("inline-uniform-block", 2, "lavapipe"),
    ("update-after-bind", 4, "swiftshader"),
    ("linear-planes", 2, "swiftshader"),
    *(pytest.param(name, 2, lavapipe14(), marks=pytest.mark.vulkan14(headers=309))
      for name in ["sparse-buffer", "sparse-tiled-image", "disjoint", "shader-objects"]),
])
def test_the_programs_of_other_tests_can_be_cut(name, first, gpu, tmp_path):
    captured = capture_cases(tmp_path / "full.vkt", [name], "--checksums", gpu=gpu)
    trimmed = trim_from(captured.trace, first, gpu=gpu)
    assert_same_results(trimmed, [value for _, value in captured.results], gpu)
    assert replay(trimmed, "--verify", "--json", gpu=gpu).json["checksums"]


def test_an_acquired_image_keeps_its_picture(tmp_path):
    trace, _ = capture_case("acquired-ahead", tmp_path, display=True, witness=tmp_path / "seen")
    trimmed = trim_from(trace, 3)
    output = replay(trimmed, "--screenshots", "all", "--output", tmp_path, validation="debian")
    assert not output.validation_errors and not findings(trimmed)
    for frame in 3, 4:
        assert_same_image(tmp_path / f"seen/frame-{frame}.ppm", tmp_path / f"frame-{frame}.png")


def test_faults_that_the_past_prepared_are_still_found(tmp_path):
    trace, _ = capture_case("faults", tmp_path)
    expected = findings(trace)
    assert {("alias-read-undefined", "first"), ("read-undefined", "blank")} <= expected
    assert findings(trim_from(trace, 3)) == expected


def test_what_is_unused_or_overwritten_is_left_out(tmp_path):
    trace, results = capture_case("noise", tmp_path)
    trimmed = trim_from(trace, 3)
    assert_same_results(trimmed, results, "lavapipe")
    assert 256 << 10 < trimmed.stat().st_size < 300 << 10 < trace.stat().st_size / 4
    assert "untouched" in vktrail("dump", trace).stdout
    assert "untouched" not in vktrail("dump", "--notes", trimmed).stdout
