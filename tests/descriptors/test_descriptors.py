"""Descriptor buffers, heaps and streams of commands replay exactly, whole and trimmed, and the
analyzer follows them."""

import re
import sqlite3

import pytest
from harness import BUILD_DIR, capture, lavapipe14, program, replay, run, vktrail
from harness.cases import CapturedCases

NEWEST = "lavapipe26"


def capture_case(folder, name, *flags, **options):
    trace = folder / "case.vkt"
    command = [program("descriptor_cases"), name]
    return CapturedCases(trace, capture(trace, command, "--checksums", *flags, **options))


def assert_exact(captured, gpu, **options):
    __tracebackhide__ = True
    output, results = captured.replay("--verify", "--json", gpu=gpu, **options)
    assert results == captured.results
    assert not output.validation_errors, output.stdout
    assert not output.json["cautions"]
    return output.json


def assert_exact_when_trimmed(captured, frames, gpu, **options):
    __tracebackhide__ = True
    for first in range(2, frames + 1):
        trimmed = captured.trace.with_name(f"{first}.vkt")
        seen = captured.trace.with_name(f"seen-{first}")
        vktrail("trim", captured.trace, "--frames", f"{first}-last", "-o", trimmed, gpu=gpu)
        output = replay(trimmed, "--verify", gpu=gpu, witness=seen, **options)
        assert not output.validation_errors, output.stdout
        hashes = (seen / "results.txt").read_text().split()
        assert hashes and hashes == [value for _, value in captured.results][-len(hashes):]


def dispatch_uses(trace):
    """{resource: [frame, ...]} for what dispatches read or write; there must be no finding."""
    database = trace.with_suffix(".db")
    vktrail("analyze", trace, "-o", database, gpu="none")
    with sqlite3.connect(database) as db:
        assert not db.execute("SELECT message FROM findings WHERE severity != 'note'").fetchall()
        rows = db.execute("SELECT DISTINCT resource_name, frame FROM uses "
                          "WHERE command LIKE 'vkCmdDispatch%' ORDER BY 2").fetchall()
    return {name: [frame for other, frame in rows if other == name] for name, _ in rows}


def assert_follows_the_scene(trace):
    """Each check of the results is a frame too."""
    uses = dispatch_uses(trace)
    assert "idle" not in uses
    assert {name: uses[name] for name in ("first", "second", "third", "fourth", "late")} == {
        "first": [2, 4, 7, 9, 11], "second": [2, 11], "third": [4, 7, 9, 11],
        "fourth": [2, 9, 11], "late": [4, 7, 9]}
    assert uses["results"] == uses["uniforms"] == [2, 4, 7, 9, 11]
    assert uses["texels"] + uses["descriptors"] == [2, 2, 4]
    assert uses["new texels"][1:] == uses["copied"] == [7, 9, 11]


@pytest.mark.vulkan14(headers=309)
def test_descriptor_buffers_whole_trimmed_and_analyzed(tmp_path):
    captured = capture_case(tmp_path, "buffers-in-order", gpu=lavapipe14())
    frames = assert_exact(captured, lavapipe14())["frames"]
    assert_exact_when_trimmed(captured, frames, lavapipe14())
    assert_exact(captured, f"fake-tiler@{lavapipe14()}")
    assert_follows_the_scene(captured.trace)


@pytest.mark.vulkan14
@pytest.mark.parametrize("gpu, other", [("nvidia", "amd"), ("tiler", "nvidia")])
def test_descriptor_buffers_between_drivers(gpu, other, tmp_path):
    captured = capture_case(tmp_path, "buffers", gpu=f"fake-{gpu}@{NEWEST}")
    assert_exact(captured, NEWEST, validation="newest")
    assert_exact(captured, f"fake-{other}@{NEWEST}")


@pytest.mark.vulkan14
@pytest.mark.parametrize("name, extension", [("heaps", "VK_EXT_descriptor_heap"),
                                             ("generated", "VK_EXT_device_generated_commands"),
                                             ("indirect-copies", "VK_KHR_copy_memory_indirect")])
def test_what_is_native_needs_the_flag_and_the_driver(name, extension, tmp_path):
    refused = capture(tmp_path / "a.vkt", [program("descriptor_cases"), name], gpu=NEWEST,
                      expect=77)
    assert f"hidden extension {extension}" in refused.stderr and "--native" in refused.stderr

    captured = capture_case(tmp_path, name, "--native", gpu=NEWEST)
    frames = assert_exact(captured, NEWEST, validation="newest")["frames"]
    assert_exact_when_trimmed(captured, frames, NEWEST)
    if name == "heaps":
        assert_follows_the_scene(captured.trace)
    else:
        dispatch_uses(captured.trace)
    for trace in (captured.trace, tmp_path / "2.vkt"):
        output = replay(trace, gpu=f"fake-amd@{NEWEST}", expect=3)
        assert f"--native and uses {extension}" in output.stdout + output.stderr


@pytest.mark.vulkan14
def test_native_hides_nothing_that_the_headers_know(tmp_path):
    def extensions(output):
        return set(re.findall(r"\bVK_(?:KHR|EXT)_\w+", output.stdout))

    registry = max(BUILD_DIR.glob("vulkan-*/vk.xml"), key=lambda path: path.lstat().st_mtime)
    known = set(re.findall(r'<extension name="(\w+)"(?![^>]*supported="disabled")',
                           registry.read_text()))
    command = [program("subject"), "offers"]
    offered = extensions(run(command, gpu=NEWEST)) & known
    shown = extensions(capture(tmp_path / "a.vkt", command, gpu=NEWEST,
                               env={"VKTRAIL_NATIVE": "on"}))
    assert len(offered) > 100 and offered - shown == set()
