"""vktrail devices, replay --check with profiles, and capture --target."""

import json
import re
from pathlib import Path

import pytest
from harness import (REAL_PROGRAMS, VKTRAIL, assert_same_image, capture, captured, program, replay,
                     run, shared, vktrail)

PROFILES = Path("/usr/share/vulkan/registry/profiles")
LATER_FORMATS = r"FORMAT_(A4|A8_|A1B)|PLANE|X\d_|_422_|SFLOAT_BLOCK|_(IMG|NV)$"


def vulkaninfo(folder, *launcher, **options):
    """What a program sees of a device: the capabilities that vulkaninfo writes."""
    path = folder / "vulkaninfo.json"
    run([*launcher, "vulkaninfo", "--json", "-o", path], cwd=folder, **options)
    return json.loads(path.read_text())["capabilities"]["device"]


def profile_of(gpu):
    def make(folder):
        (folder / "profile.json").write_text(vktrail("devices", "--profile", 0, gpu=gpu).stdout)

    return shared(f"profile-{gpu}", make) / "profile.json"


def capabilities(gpu):
    return json.loads(profile_of(gpu).read_text())["capabilities"]["device"]


def features(device):
    return {name for struct in device["features"].values() for name, on in struct.items() if on}


def limits(device):
    return device["properties"]["VkPhysicalDeviceProperties"]["limits"]


def optimal_features(device):
    """Each (format, feature) of Vulkan 1.0's formats, which every vulkaninfo lists."""
    return {(name, bit.removesuffix("_KHR").removesuffix("_EXT"))
            for name, support in device["formats"].items() if not re.search(LATER_FORMATS, name)
            for bit in support["VkFormatProperties"]["optimalTilingFeatures"]}


def check(trace, profile, expect=0):
    return replay(trace, "--check", "--target", profile, "--json", gpu="none", expect=expect).json


def subjects(items):
    return {item["subject"] for item in items}


def test_devices_are_listed_as_text_and_json():
    assert vktrail("devices").stdout.startswith("0: llvmpipe")
    [device] = vktrail("devices", "--json", gpu="fake-nvidia").json
    assert (device["index"], device["type"]) == (0, "discrete")
    assert device["memory_types"] > 1 and device["queue_families"] > 1


def test_no_driver_and_no_such_device():
    assert vktrail("devices", gpu="none", expect=3).stdout == ""
    assert vktrail("devices", "--profile", 7, expect=2).stdout == ""


@pytest.mark.parametrize("gpu", ["lavapipe", "swiftshader"])
def test_a_profile_agrees_with_vulkaninfo(gpu, tmp_path):
    ours, theirs = capabilities(gpu), vulkaninfo(tmp_path, gpu=gpu)
    assert ours["extensions"] == theirs["extensions"]
    assert limits(ours) == pytest.approx(limits(theirs), rel=1e-5)
    assert optimal_features(ours) == optimal_features(theirs)
    common = {name: struct for name, struct in theirs["features"].items()
              if name in ours["features"]}
    assert len(common) > 10 and common == {name: ours["features"][name] for name in common}


def test_asking_for_facts_is_valid():
    assert not vktrail("devices", "--profile", 0, validation="debian").validation_errors


@pytest.mark.parametrize("name", ["gears", "zink", "ffmpeg"])
def test_a_device_and_its_profiles_give_the_same_verdicts(name, tmp_path):
    trace = captured(name).trace
    live = replay(trace, "--check", "--json", gpu="swiftshader").json
    vulkaninfo(tmp_path, gpu="swiftshader")
    for profile in profile_of("swiftshader"), tmp_path / "vulkaninfo.json":
        verdicts = check(trace, profile, 0)
        assert verdicts["obstacles"] == live["obstacles"] == []
        assert "VK_KHR_push_descriptor" in subjects(verdicts["adaptations"])


def test_each_obstacle_is_at_a_call_that_uses_it(tmp_path):
    trace = captured("zink").trace
    calls = {call["call"]: call for call in vktrail("dump", trace).json_lines}
    vulkaninfo(tmp_path, gpu="fake-nvidia@swiftshader",
               env={"VKT_FAKE_GPU_LACKS": "timelineSemaphore dynamicRendering"})
    obstacles = check(trace, tmp_path / "vulkaninfo.json", expect=3)["obstacles"]
    assert {"timelineSemaphore", "dynamicRendering"} <= subjects(obstacles)
    assert not {"geometryShader", "VK_EXT_transform_feedback"} & subjects(obstacles)
    for obstacle in obstacles:
        call = calls[obstacle["call"]]
        assert (call["name"], call["frame"]) == (obstacle["command"], obstacle["frame"])
        user = obstacle["message"].split(", which ")[-1].removesuffix(" needs")
        assert " " in user or user in json.dumps(call)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_an_edited_profile_as_windows_saves_it(encoding, tmp_path):
    content = json.loads(profile_of("lavapipe").read_text())
    limits(content["capabilities"]["device"])["maxFramebufferWidth"] = 64
    path = tmp_path / "my gpu.json"
    path.write_text(json.dumps(content, indent=1), encoding=encoding, newline="\r\n")
    assert "maxFramebufferWidth" in subjects(check(captured("vkcube").trace, path, 3)["obstacles"])


def test_a_profile_of_requirements_says_what_it_leaves_open():
    verdicts = check(captured("vkcube").trace, min(PROFILES.glob("VP_KHR_roadmap*.json")))
    assert subjects(verdicts["cautions"]) == {"profile"}


def test_a_mistake_in_a_profile_stops_both_commands_with_its_line(tmp_path):
    path = tmp_path / "bad.json"
    path.write_text('{\n"capabilities": {\n"a" {}}}')
    started = tmp_path / "started"
    outputs = [capture(tmp_path / "a.vkt", ["touch", started], "--target", path, expect=2),
               replay(captured("vkcube").trace, "--check", "--target", path, expect=2)]
    assert all(f"{path}:3: " in output.stderr for output in outputs)
    assert not started.exists()


def test_a_target_shows_only_what_both_devices_offer(tmp_path):
    own, other = vulkaninfo(tmp_path), capabilities("swiftshader")
    shown = vulkaninfo(tmp_path, VKTRAIL, "capture", "-o", tmp_path / "a.vkt", "--target",
                       profile_of("swiftshader"), "--")
    assert {"VK_KHR_swapchain", "VK_KHR_maintenance1"} <= set(shown["extensions"])
    assert not {"VK_KHR_push_descriptor", "VK_EXT_transform_feedback"} & set(shown["extensions"])
    assert features(shown) - features(other) <= {"texelBufferAlignment"}  # which 1.3 implies
    assert features(shown) < features(own)
    assert {"independentBlend", "dynamicRendering"} <= features(shown)
    assert optimal_features(shown) == optimal_features(own) & optimal_features(other)
    for name, choose in ("maxImageDimension3D", min), ("minUniformBufferOffsetAlignment", max):
        assert limits(own)[name] != limits(other)[name]
        assert limits(shown)[name] == choose(limits(own)[name], limits(other)[name])


def test_zink_captured_for_swiftshader_replays_there(tmp_path):
    real, trace = REAL_PROGRAMS["zink"], tmp_path / "zink.vkt"
    capture(trace, ["glmark2", "-s", "160x120", "-b", "shadow:nframes=3"], "--target",
            profile_of("swiftshader"), witness=tmp_path, **real.options)
    verdicts = check(trace, profile_of("swiftshader"))
    assert verdicts["cautions"] == []
    replay(trace, "--screenshots", 2, "--output", tmp_path, gpu="swiftshader")
    assert_same_image(tmp_path / "frame-2.ppm", tmp_path / "frame-2.png", tolerance=32, share=0.03)


def test_emulated_push_descriptors_give_the_same_results(tmp_path):
    trace = tmp_path / "push.vkt"
    capture(trace, [program("cases"), "push-descriptors"], "--checksums")
    assert any("PushDescriptorSet" in name
               for name in vktrail("info", trace, "--json").json["commands"])
    assert not replay(trace, "--verify", gpu="swiftshader", validation="debian").validation_errors
