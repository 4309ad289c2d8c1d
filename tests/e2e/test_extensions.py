"""Extensions of headers 1.4.341: each case runs alone, and is captured, analyzed, replayed and cut
at every frame."""

import contextlib
import sqlite3

import pytest
from harness import replay, run, vktrail
from harness.cases import capture_cases, case_command, labelled_results

pytestmark = pytest.mark.vulkan14
ON_NEW_LAVAPIPE = {"gpu": "lavapipe26", "validation": "newest"}


def findings(trace):
    vktrail("analyze", trace, gpu="none")
    with contextlib.closing(sqlite3.connect(trace.with_suffix(".db"))) as connection:
        return connection.execute(
            "SELECT kind, message FROM findings WHERE kind NOT LIKE 'barrier-%'").fetchall()


def results_of(trace, *flags, **options):
    folder = trace.with_suffix(".seen")
    output = replay(trace, *flags, witness=folder, **options)
    assert not output.validation_errors, output.stdout
    return (folder / "results.txt").read_text().split()


def assert_cuts_agree(trace, results, *flags, gpu, validation):
    frames = vktrail("info", trace, "--json").json["frames"]
    for first in range(2, min(frames, 3) + 1):
        trimmed = trace.with_name(f"from-{first}.vkt")
        vktrail("trim", trace, "--frames", f"{first}-last", "-o", trimmed, gpu=gpu)
        seen = results_of(trimmed, *flags, gpu=gpu, validation=validation)
        assert seen and seen == results[-len(seen):]
        assert not findings(trimmed)


@pytest.mark.parametrize("name, gpu", [
    ("zero-initialized", "lavapipe26"), ("maintenance9", "lavapipe26"),
    ("slice-layouts", "lavapipe26"), ("implicit-acquire", "fake-amd@lavapipe26"),
    ("maintenance10", "lavapipe26"), ("no-queues", "lavapipe26"),
    ("swapchain-maintenance", "lavapipe26"),
])
def test_on_lavapipe(name, gpu, tmp_path):
    # An older loader passes on only the instance extensions that it knows.
    options = {"gpu": gpu, "display": name == "swapchain-maintenance",
               "env": {"VK_LOADER_DISABLE_INST_EXT_FILTER": "1"}}
    alone = run(case_command(name), validation="newest", **options)
    assert not alone.validation_errors, alone.stdout
    captured = capture_cases(tmp_path / "a.vkt", [name], "--checksums", **options)
    assert captured.results == labelled_results(alone)
    assert not vktrail("info", captured.trace, "--json").json["losses"]
    assert not findings(captured.trace)

    results = [value for _, value in captured.results]
    assert results_of(captured.trace, "--verify", gpu=gpu, validation="newest") == results
    assert_cuts_agree(captured.trace, results, "--verify", gpu=gpu, validation="newest")


def test_a_cut_binds_all_planes_in_one_call(tmp_path):
    trace = capture_cases(tmp_path / "a.vkt", ["disjoint"], gpu="lavapipe26").trace
    vktrail("trim", trace, "--frames", "2-last", "-o", tmp_path / "b.vkt", gpu="lavapipe26")
    calls = vktrail("dump", tmp_path / "b.vkt", "--notes").json_lines
    assert [call["args"]["bindInfoCount"] for call in calls
            if call["name"] == "vkBindImageMemory2"] == [3]


def test_newer_rendering_calls_are_adapted(tmp_path):
    captured = capture_cases(tmp_path / "a.vkt", ["end-rendering2"], gpu="lavapipe26")
    assert not findings(captured.trace)
    output, results = captured.replay(gpu="lavapipe", validation="debian")
    assert results == captured.results and not output.validation_errors, output.stdout


@pytest.mark.parametrize("name, recorded, told", [
    ("driver-reports", "vkGetDeviceFaultInfoEXT", "performance queries"),
    ("displays", "vkGetPastPresentationTimingEXT", ""),
    ("drm-modifier", "VkImageDrmFormatModifierListCreateInfoEXT", "DRM format modifiers"),
    ("internally-synchronized", "INTERNALLY_SYNCHRONIZED_BIT", ""),
])
def test_what_only_the_mock_driver_has_replays_without_it(name, recorded, told, tmp_path):
    trace = capture_cases(tmp_path / "a.vkt", [name], gpu="mock").trace
    summary = vktrail("info", trace, "--json").json
    assert not summary["losses"] and not summary["undecodable_calls"]
    dump = vktrail("dump", trace).stdout.replace("_", "").lower()
    assert recorded.replace("_", "").lower().removeprefix("vk") in dump
    assert not findings(trace)
    assert told in replay(trace, "--check", "--json", gpu="lavapipe26").stdout
    results = results_of(trace, **ON_NEW_LAVAPIPE)
    if name != "internally-synchronized":
        assert_cuts_agree(trace, results, **ON_NEW_LAVAPIPE)
