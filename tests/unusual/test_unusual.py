"""Small legal programs that do what few do, whole and after a cut."""

import re

import pytest
from harness import capture, program, replay, vktrail
from harness.cases import CapturedCases


def capture_case(name, folder, **options):
    trace = folder / "case.vkt"
    output = capture(trace, [program("unusual"), name], "--checksums", **options)
    return CapturedCases(trace, output)


def trim_from(trace, first, **options):
    trimmed = trace.with_name(f"from-{first}.vkt")
    output = vktrail("trim", trace, "--frames", f"{first}-last", "-o", trimmed, **options)
    return trimmed, output.stderr


def assert_verified(trace, **options):
    __tracebackhide__ = True
    output = replay(trace, "--verify", "--json", "--timeout", "20", **options)
    assert not output.validation_errors, output.stdout
    assert output.json["checksums"] and not output.json["cautions"]


@pytest.mark.parametrize("listing", ["", "-listed-first", "-listed-last"])
def test_images_that_are_bound_to_a_swapchain(listing, tmp_path):
    trace = capture_case("bound-images" + listing, tmp_path, display=True).trace
    for each in trace, trim_from(trace, 6)[0]:
        assert_verified(each, gpu="fake-nvidia", validation="debian")
        vktrail("analyze", each, "--fail-on", "warning", gpu="none")


@pytest.mark.parametrize("name, gpu", [("transient-event", "lavapipe"),
                                       ("transient-query", "swiftshader")])
def test_a_poll_is_not_awaited_once_later_work_has_undone_it(name, gpu, tmp_path):
    captures = (capture_case(name, tmp_path, gpu=gpu) for _ in range(10))
    trace = next(each for each in captures if "seen" in each.output.stdout).trace
    for each in trace, trim_from(trace, 3, gpu=gpu)[0]:
        assert_verified(each, gpu=gpu)


@pytest.mark.parametrize("name, cuts", [("pages-imported-twice", [2, 5]),
                                        ("memory-of-two-devices", [4, 7])])
def test_allocations_over_the_same_memory_stay_so(name, cuts, tmp_path):
    captured = capture_case(name, tmp_path)
    assert not vktrail("info", captured.trace, "--json").json["losses"]
    assert "host-write-in-flight" not in vktrail("analyze", captured.trace, "--all").stdout
    for gpu in "lavapipe", "fake-nvidia":
        assert_verified(captured.trace, gpu=gpu, validation="debian")
    assert_verified(captured.trace, gpu="swiftshader")
    for first in cuts:
        assert_verified(trim_from(captured.trace, first)[0], gpu="fake-amd")


def test_devices_that_cannot_share_memory_get_a_caution(tmp_path):
    trace = capture_case("memory-of-two-devices", tmp_path).trace
    output = replay(trace, gpu="fake-amd", env={"VKT_FAKE_GPU_LACKS": "VK_*_external_memory_fd"})
    assert "two devices share memory" in output.stderr


@pytest.mark.vulkan14
def test_a_cut_says_that_it_loses_the_layouts_of_slices(tmp_path):
    trace = capture_case("mixed-slices", tmp_path, gpu="lavapipe26").trace
    trimmed, said = trim_from(trace, 2, gpu="lavapipe26")
    assert "layouts of the slices" in said
    assert "layouts of the slices" in replay(trimmed, gpu="lavapipe26").stderr
    assert "slices" not in trim_from(trace, 3, gpu="lavapipe26")[1]


def test_a_mismatch_says_that_timestamps_may_be_the_cause(tmp_path):
    trace = capture_case("copied-timestamps", tmp_path).trace
    said = replay(trace, "--verify", expect=1).stderr
    assert re.search(r"differs.*timestamps.*frame 1 copies some to buffer \d+", said)


def test_nothing_to_verify_is_not_blamed_on_a_flag_that_was_given(tmp_path):
    trace = capture_case("nothing-read-back", tmp_path).trace
    for each in trace, trim_from(trace, 2)[0]:
        said = replay(each, "--verify", expect=2).stderr
        assert "presented nothing" in said and "capture it with" not in said
    capture(trace, [program("unusual"), "nothing-read-back"])
    assert "capture it with --checksums" in replay(trace, "--verify", expect=2).stderr


def replay_with_little_free(folder, gpu):
    captured = capture_case("large-buffers", folder)
    output, results = captured.replay(gpu=gpu, env={"VKT_FAKE_GPU_FREE_BYTES": str(6 << 20)})
    assert results == captured.results
    return output.stderr


def test_an_allocation_that_fails_spills_to_another_heap(tmp_path):
    assert "heap 0 is full" in replay_with_little_free(tmp_path, "fake-nvidia@swiftshader")


@pytest.mark.vulkan14
def test_the_plan_keeps_to_the_memory_budget(tmp_path):
    assert "is full" not in replay_with_little_free(tmp_path, "fake-nvidia@lavapipe26")
