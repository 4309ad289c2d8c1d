"""Each program of tests/programs, three ways: alone, captured and replayed on the same GPU."""

import pytest
from harness import assert_same_image, capture, lavapipe14, program, replay, run, vktrail
from harness.cases import capture_cases, case_command, labelled_results

ON_LAVAPIPE = """
    read-into-mapping persistent-map map-at-offset map-churn non-coherent write-before-semaphore
    write-before-event imported-host-memory indirect-and-index-data texel-buffers
    conditional-rendering transform-feedback inherited-contents
    shared-page host-restores shader-writes written-while-unmapped written-in-flight late-invalidate
    ignored-in-resources ignored-in-descriptors ignored-in-pipelines ignored-in-commands
    update-templates inline-uniform-block push-descriptors copied-descriptors device-addresses
    pool-overflow tight-offsets secondaries dynamic-rendering queries synchronization2 timeline-ring
    polling pipeline-cache pipeline-libraries threads devices-together devices-in-turn no-teardown
    unused-features promoted-extensions packed packed-and-mapped recycled alias-large-first
    alias-small-first alias-bit-images alias-transients dedicated linear-image
    linear-mips-and-layers linear-readback depth-and-stencil depth-in-render-pass depth-copied
""".split()
ELSEWHERE = {
    "failing-calls": "fake-tiler", "lazy-attachment": "fake-tiler",
    "update-after-bind": "swiftshader", "many-allocations": "fake-tiler",
    "multisampled": "fake-nvidia", "ownership-transfers": "fake-nvidia",
    "concurrent-sharing": "fake-amd", "wait-before-signal": "fake-amd", "blocked-queue": "fake-amd",
    "multi-planar": "swiftshader", "linear-planes": "swiftshader",
}
IN_A_WINDOW = ["swapchain-resize", "hold-a-frame"]
ON_NEW_LAVAPIPE = ["sparse-buffer", "sparse-opaque-image", "sparse-tiled-image", "disjoint"]
WITH_NEW_HEADERS = ["host-image-copy", "maintenance5", "maintenance6", "local-read",
                    "shader-objects"]
IN_TEST_EXTENSIONS = """
    zero-initialized maintenance9 slice-layouts implicit-acquire maintenance10 end-rendering2
    no-queues swapchain-maintenance driver-reports displays drm-modifier internally-synchronized
""".split()
IN_TEST_LESSER_GPUS = """
    dynamic-state dynamic-library multi-draw draw-index depth-bias remainders byte-indices
    nested-secondaries robust-access many-descriptors present-wait
""".split()

# Later editions of the specification forbid what was legal when this was written, and what
# programs still do: vkSetEvent on an event that submitted work waits for.
RETRACTED = {"VUID-vkSetEvent-event-09543"}


def test_every_case_is_in_a_list():
    listed = {*ON_LAVAPIPE, *ELSEWHERE, *IN_A_WINDOW, *ON_NEW_LAVAPIPE}
    newer = {*WITH_NEW_HEADERS, *IN_TEST_EXTENSIONS, *IN_TEST_LESSER_GPUS}
    assert set(run([program("cases")]).stdout.split()) - newer == listed


@pytest.mark.parametrize("name, gpu", [
    *((name, "lavapipe") for name in ON_LAVAPIPE),
    *ELSEWHERE.items(),
    *(pytest.param(name, lavapipe14(), marks=pytest.mark.vulkan14(headers=309))
      for name in ON_NEW_LAVAPIPE + WITH_NEW_HEADERS),
])
def test_three_ways(name, gpu, tmp_path):
    # Validation layer 1.3.239 itself misjudges which state of a pipeline is ignored.
    validation = "current" if name in ("ignored-in-pipelines", "pipeline-libraries") else "debian"
    if name in ON_NEW_LAVAPIPE + WITH_NEW_HEADERS:
        validation = "newest"
    alone = run(case_command(name), gpu=gpu, validation=validation)
    assert alone.validation_errors <= RETRACTED, alone.stdout

    captured = capture_cases(tmp_path / "case.vkt", [name], "--checksums", gpu=gpu)
    assert captured.results == labelled_results(alone)

    output, results = captured.replay("--verify", gpu=gpu, validation=validation)
    assert results == captured.results
    assert output.validation_errors <= alone.validation_errors, output.stdout


@pytest.mark.parametrize("gpu, replay_gpu", [("lavapipe", "fake-amd"), ("swiftshader", "lavapipe")])
def test_swapchains_that_are_resized(gpu, replay_gpu, tmp_path):
    captured = capture_cases(tmp_path / "resize.vkt", ["swapchain-resize"], "--checksums", gpu=gpu,
                             display=True, witness=tmp_path / "seen", validation="debian")
    assert not captured.output.validation_errors, captured.output.stdout
    if gpu == "swiftshader":
        assert "out of date: 3" in captured.output.stdout
        calls = vktrail("dump", captured.trace).json_lines
        assert sum(call.get("result") == "VK_ERROR_OUT_OF_DATE_KHR" for call in calls) == 3

    output = replay(captured.trace, "--verify", "--screenshots", "all", "--output", tmp_path,
                    gpu=replay_gpu, validation="debian")
    assert not output.validation_errors, output.stdout
    presented = list(tmp_path.glob("seen/frame-*.ppm"))
    assert len(presented) >= 13
    for picture in presented:
        assert_same_image(picture, tmp_path / f"{picture.stem}.png")


def test_a_debugger_sees_nothing_unusual(tmp_path):
    debugger = ["gdb", "-batch", "-nx", "-ex", "run", "--args", *case_command("read-into-mapping")]
    output = capture(tmp_path / "gdb.vkt", debugger)
    assert "exited normally" in output.stdout
    assert "received signal" not in output.stdout
    assert vktrail("info", tmp_path / "gdb.vkt", "--json").json["complete"]
