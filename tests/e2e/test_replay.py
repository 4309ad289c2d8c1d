"""The replay command: its options, its report, and what it says when things go wrong."""

import json
import os
import re
import signal
from pathlib import Path

import pytest
from harness import (BUILD_DIR, VKTRAIL, assert_same_image, capture, captured, environment, program,
                     replay, run, shared, start, stop, vktrail, wait_until)


@pytest.fixture(name="trace")
def small_trace():
    def make(folder):
        capture(folder / "a.vkt", [program("replay_cases"), "offsets-dynamic"], "--checksums")

    return shared("replay-small", make) / "a.vkt"


def with_fault(folder, how):
    layer = {"name": "VK_LAYER_VKTRAIL_faults", "type": "GLOBAL", "api_version": "1.4.309",
             "library_path": str(BUILD_DIR / "tests/lib/libVkLayer_faults.so"),
             "implementation_version": "1", "description": "faults"}
    (folder / "faults.json").write_text(json.dumps({"file_format_version": "1.2.0",
                                                    "layer": layer}))
    return {"VK_LAYER_PATH": folder, "VK_INSTANCE_LAYERS": layer["name"], "VKT_FAULT": how}


def only_line(result):
    lines = result.stderr.splitlines()
    assert len(lines) == 1, result.stderr
    return lines[0]


def test_the_report_counts_what_info_does(trace):
    info = vktrail("info", trace, "--json").json
    result = replay(trace, "--json", "--verify")
    report = result.json
    assert (report["frames"], report["calls"]) == (info["frames"], info["calls"])
    times = report["frame_time_ms"]
    assert 0 < times["median"] <= times["p99"] and times["mean"] <= times["p99"]
    assert report["can_replay"] and report["error"] is None and report["checksums"] > 0
    assert 0 < report["memory"]["needed_bytes"] <= report["memory"]["allocated_bytes"]
    assert not result.stderr
    assert re.search(r"mean .* median .* 99th percentile", replay(trace).stdout)


def test_a_loop_repeats_every_frame(trace):
    once, thrice = (replay(trace, "--json", "--verify", "--loop", n).json for n in (1, 3))
    assert (thrice["frames"], thrice["checksums"]) == (3 * once["frames"], 3 * once["checksums"])


def test_devices_are_chosen_by_number_name_or_the_capture(trace):
    drivers = [environment(gpu)["VK_DRIVER_FILES"] for gpu in ("mock", "lavapipe")]
    both = dict.fromkeys(["VK_DRIVER_FILES", "VK_ICD_FILENAMES"], ":".join(drivers))

    def chosen(*flags):
        return replay(trace, "--check", "--json", *flags, env=both, expect=(0, 3)).json["device"]

    assert "llvmpipe" in chosen()
    assert chosen("--device", "LavaPipe") == chosen()
    names = [chosen("--device", number) for number in (0, 1)]
    assert names[0] != names[1]
    listing = vktrail("devices", env=both).stdout
    assert listing.index(names[0]) < listing.index(names[1])
    for missing in ("2", "no such card"):
        line = only_line(replay(trace, "--device", missing, env=both, expect=2))
        assert names[0] in line and names[1] in line


def test_a_check_against_a_profile_needs_no_driver(trace, tmp_path):
    profile = tmp_path / "profile.json"
    profile.write_text(vktrail("devices", "--profile", 0, gpu="swiftshader").stdout)
    report = replay(trace, "--check", "--target", profile, "--json", gpu="none").json
    assert report["can_replay"]
    assert "minUniformBufferOffsetAlignment" in json.dumps(report["adaptations"])


@pytest.mark.parametrize("flags, cause", [
    (["--target", "a.json"], "--check"),
    (["--check", "--verify"], "--verify"),
    (["--check", "--target", "a.json", "--device", "0"], "either"),
    (["--loop", "0"], "--loop"),
    (["--timeout", "soon"], "--timeout"),
])
def test_bad_usage(trace, flags, cause):
    assert cause in only_line(replay(trace, *flags, gpu="none", expect=2))


def test_verify_does_not_pass_a_trace_without_checksums(tmp_path):
    capture(tmp_path / "a.vkt", [program("replay_cases"), "offsets-written"])
    assert "--checksums" in only_line(replay(tmp_path / "a.vkt", "--verify", expect=2))


def test_without_a_driver_or_a_display(trace):
    assert "driver" in only_line(replay(trace, gpu="none", expect=3))
    assert "display" in only_line(replay(trace, "--window", expect=3))


def test_the_program_starts_without_a_vulkan_loader():
    libraries = run(["ldd", VKTRAIL]).stdout
    assert "libc.so" in libraries and "libvulkan" not in libraries


def test_the_window_shows_what_the_program_presented(tmp_path):
    cube = captured("vkcube")
    result = replay(cube.trace, "--window", display=True, witness=tmp_path, validation="debian")
    assert not result.validation_errors, result.stdout
    for number in (1, max(cube.frames)):
        assert_same_image(cube.frames[number], tmp_path / cube.frames[number].name)


def test_closing_the_window_ends_the_replay(tmp_path):
    cube = captured("vkcube")
    report = replay(cube.trace, "--window", "--json", "--loop", 1000, display=True,
                    witness=tmp_path, env={"VKT_WITNESS_CLOSE_AFTER": 2}).json
    assert 2 <= report["frames"] < 100


def test_validate_reports_what_the_program_did_wrong(trace, tmp_path):
    for gpu in ("lavapipe", "swiftshader"):  # the second is newer than the layer
        assert replay(trace, "--validate", "--json", gpu=gpu).json["validation_errors"] == 0
    capture(tmp_path / "bug.vkt", [program("framegraph"), "--headless", "--frames", 1, "--size",
                                   "64x64", "--variant", "layout-bug"])
    result = replay(tmp_path / "bug.vkt", "--validate", "--json")
    assert result.json["validation_errors"] > 0 and result.validation_errors
    missing = replay(trace, "--validate", env={"VK_LAYER_PATH": tmp_path}, expect=3)
    assert "not installed" in only_line(missing)


@pytest.mark.parametrize("how, cause", [
    ("crash", "Segmentation fault"),
    ("crash-in-a-thread", "Segmentation fault"),
    ("kill", "Killed"),
    ("exit", "exit code 0"),
    ("lose", "device was lost"),
])
def test_a_failing_driver_is_reported_with_the_call_and_frame(trace, tmp_path, how, cause):
    third = [call for call in vktrail("dump", trace).json_lines
             if call["name"] == "vkQueueSubmit"][2]
    line = only_line(replay(trace, env=with_fault(tmp_path, how), expect=3))
    assert cause in line
    assert f"call {third['call']} (vkQueueSubmit)" in line and f"frame {third['frame']}" in line


def test_a_hang_is_reported(trace, tmp_path):
    line = only_line(replay(trace, "--timeout", 1, env=with_fault(tmp_path, "hang"), expect=3))
    assert "hangs" in line and "--timeout" in line


def test_the_replay_does_not_outlive_its_command(trace, tmp_path):
    process = start([VKTRAIL, "replay", trace], env=with_fault(tmp_path, "hang"))
    try:
        children = Path(f"/proc/{process.pid}/task/{process.pid}/children")
        wait_until(children.read_text)
        os.kill(process.pid, signal.SIGKILL)
        process.communicate(timeout=120)  # the pipes stay open while the child lives
    finally:
        stop(process)
    assert process.returncode == -signal.SIGKILL


def test_a_trace_that_ends_while_the_device_waits_for_the_host(tmp_path):
    capture(tmp_path / "a.vkt", [program("replay_cases"), "abandoned-event"])
    assert replay(tmp_path / "a.vkt", "--json").json["frames"] == 1


@pytest.mark.parametrize("defect, cause", [
    ("write-past-the-end", "outside allocation"),
    ("write-that-wraps", "outside allocation"),
    ("write-to-nothing", "no VK_OBJECT_TYPE_DEVICE_MEMORY"),
    ("bind-past-the-end", "past the end"),
    ("wrong-type", "no VK_OBJECT_TYPE_PIPELINE"),
    ("null-command-buffer", "null"),
    ("id-in-use", "not free"),
    ("checksum-past-the-end", "outside its buffer"),
    ("never-created", "no VK_OBJECT_TYPE_BUFFER"),
])
def test_wrong_ids_and_ranges_are_refused(trace, tmp_path, defect, cause):
    run([program("replay_damage"), trace, tmp_path / "bad.vkt", defect])
    line = only_line(replay(tmp_path / "bad.vkt", "--verify", expect=2))
    assert cause in line and "call" in line


def test_random_damage_never_ends_on_a_signal(trace, tmp_path):
    codes = set()
    for seed in range(1, 25):
        run([program("replay_damage"), trace, tmp_path / "bad.vkt", seed])
        result = replay(tmp_path / "bad.vkt", "--timeout", 2, gpu="mock", expect=(0, 2, 3))
        assert result.returncode == 0 or result.stderr
        codes.add(result.returncode)
    assert 2 in codes
