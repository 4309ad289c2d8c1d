"""Ray tracing between drivers with other sizes, addresses and handles: whole, trimmed and analyzed.

Each case of `ray_cases` checks what its rays hit, so a checksum that holds is a right result."""

import contextlib
import os
import sqlite3

import pytest
from harness import capture, image_difference, lavapipe14, program, replay, run, vktrail

pytestmark = pytest.mark.vulkan14(headers=309)

CASES = ["updates", "shader-instances", "instance-pointers", "boxes-by-address", "compaction",
         "serialization", "indirect-traces", "indirect-builds"]
SAMPLE = ["--ray-traced", "--frames", "3", "--size", "64x36"]
# These start from pointers to instances, a compacted copy, serialized bytes and indirect builds.
TELLING_FRAMES = [7, 12, 14, 19]
# Trims at every frame instead, which takes about a minute more.
IS_THOROUGH = os.environ.get("VKT_TEST_THOROUGH") == "1"


@pytest.fixture(scope="module")
def on(tmp_path_factory):
    """The options for the driver, or for a fake GPU over it. Compiling the driver's own shaders
    for builds takes most of the time, so all runs share a cache."""
    cache = {"MESA_SHADER_CACHE_DIR": tmp_path_factory.mktemp("cache")}

    def options(fake=None, validates=True, **variables):
        driver = lavapipe14()
        return {"gpu": f"fake-{fake}@{driver}" if fake else driver, "env": {**cache, **variables},
                "validation": "newest" if validates else None}
    return options


def capture_cases(trace, names, **options):
    output = capture(trace, [program("ray_cases"), *names], "--checksums", **options)
    assert not output.validation_errors, output.stdout
    return output


@pytest.fixture(scope="module")
def whole(on, tmp_path_factory):
    trace = tmp_path_factory.mktemp("rays") / "whole.vkt"
    capture_cases(trace, CASES, **on("amd"))
    return trace


def verify(trace, **options):
    """Returns how many checksums were compared."""
    output = replay(trace, "--verify", "--json", **options)
    assert not output.validation_errors, output.stdout
    return output.json["checksums"]


def trim(trace, frames, output, **options):
    result = vktrail("trim", trace, "--frames", frames, "-o", output, **options)
    assert not result.validation_errors, result.stdout
    return output


def query(trace, sql):
    database = trace.with_suffix(".db")
    if not database.exists():
        vktrail("analyze", trace, "-o", database, gpu="none")
    with contextlib.closing(sqlite3.connect(database)) as connection:
        return connection.execute(sql).fetchall()


def problems(trace):
    return query(trace, "SELECT kind, message FROM findings WHERE severity != 'note'")


@pytest.mark.parametrize("fake", [None, "nvidia", "tiler"])
def test_every_case_verifies_on_other_gpus(whole, on, fake):
    assert verify(whole, **on(fake)) >= 10


def test_the_driver_s_own_trace_verifies_on_a_fake_gpu(on, tmp_path):
    names = ["deferred-operations", "indirect-traces"]
    capture_cases(tmp_path / "a.vkt", names, **on(validates=False))
    assert verify(tmp_path / "a.vkt", **on("amd")) == 3


def test_trims_verify(whole, on, tmp_path):
    fakes = [None, "tiler", "nvidia", "amd"]
    last = vktrail("info", whole, "--json").json["frames"]
    for frame in range(2, last + 1) if IS_THOROUGH else TELLING_FRAMES:
        # Up to the next checksum, at least.
        trimmed = trim(whole, f"{frame}-{min(frame + 3, last)}", tmp_path / f"{frame}.vkt",
                       **on(fakes[frame % 4], validates=frame in TELLING_FRAMES))
        assert verify(trimmed, **on(fakes[(frame + 1) % 4])), frame
        assert not problems(trimmed), frame


def test_a_trim_holds_builds_in_place_of_their_inputs_and_trims_again(whole, on, tmp_path):
    once = trim(whole, "2-4", tmp_path / "once.vkt", **on("tiler"))
    twice = trim(once, "2-3", tmp_path / "twice.vkt", **on())
    for trace in (once, twice):
        state = [record["name"] for record in vktrail("dump", trace, "--notes").json_lines
                 if record.get("state")]
        assert state.count("vktAccelerationStructureContents") == 2
        assert "vkCmdBuildAccelerationStructuresKHR" not in state
    assert verify(twice, **on("nvidia"))


def test_what_the_host_deserializes_needs_the_capture_driver(on, tmp_path):
    trace = tmp_path / "a.vkt"
    capture_cases(trace, ["serialization-through-host"], **on())
    assert "serialized acceleration structure" in replay(trace, "--verify", **on()).stderr
    refusal = replay(trace, expect=3, **on("tiler"))
    assert "only the capture driver can read" in refusal.stdout + refusal.stderr


def test_a_device_without_ray_tracing_is_refused(whole):
    refusal = replay(whole, gpu="swiftshader", expect=3)
    assert "VK_KHR_acceleration_structure" in refusal.stdout + refusal.stderr


def test_host_commands_are_withheld(on, tmp_path):
    options = on("nvidia", validates=False, VKT_FAKE_GPU_HOST_COMMANDS=1)
    command = [program("ray_cases"), "offers"]
    assert "host commands 1, capture replay 1" in run(command, **options).stdout
    assert "host commands 0, capture replay 0" in capture(tmp_path / "a.vkt", command,
                                                          **options).stdout


def test_builds_and_traces_are_in_the_history(whole):
    assert not problems(whole)
    uses = set(query(whole, "SELECT DISTINCT resource_name, access, cause FROM uses"))
    assert {("bottom", "write", "acceleration-structure"),
            ("top", "read", "acceleration-structure"),
            ("input", "read", "build"), ("scratch", "write", "build"),
            ("input", "read", "shader-binding-table")} <= uses


def test_a_trace_that_does_not_wait_for_its_build_is_a_hazard(on, tmp_path):
    trace = tmp_path / "a.vkt"
    capture(trace, [program("ray_cases"), "missing-barrier"], **on(validates=False))
    (kind, message), = problems(trace)
    assert kind == "hazard-read-after-write" and "top" in message


def test_the_ray_traced_sample(on, tmp_path):
    trace, picture = tmp_path / "a.vkt", tmp_path / "a.ppm"
    output = capture(trace, [program("framegraph"), *SAMPLE, "--save", picture], "--checksums",
                     **on())
    assert not output.validation_errors, output.stdout
    run([program("framegraph"), *SAMPLE[1:], "--save", tmp_path / "plain.ppm"],
        **on(validates=False))
    assert image_difference(picture, tmp_path / "plain.ppm", tolerance=8) > 0.05
    assert verify(trace, **on("amd"))
    assert not problems(trace)
    last = vktrail("info", trace, "--json").json["frames"]
    for frame in range(2, last + 1) if IS_THOROUGH else [last - 1]:
        trimmed = trim(trace, f"{frame}-last", tmp_path / f"{frame}.vkt", **on("nvidia"))
        assert verify(trimmed, **on("tiler"))
