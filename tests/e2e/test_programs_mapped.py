"""Mapped memory, under each way of finding the host's writes, and on memory like a real GPU's."""

import pytest
from harness import replay, run
from harness.cases import capture_cases, case_command, labelled_results

HOST_WRITES = ["read-into-mapping", "persistent-map", "map-at-offset", "map-churn", "non-coherent",
               "write-before-semaphore", "write-before-event", "imported-host-memory",
               "indirect-and-index-data", "conditional-rendering", "timeline-ring", "recycled"]
DEVICE_WRITES = ["shared-page", "host-restores", "shader-writes", "written-while-unmapped",
                 "written-in-flight", "late-invalidate", "linear-readback", "texel-buffers",
                 "transform-feedback"]
MISCOMPUTE = {"VKT_WITNESS_MISCOMPUTE": 1}

each_setup = pytest.mark.parametrize("gpu, dirty_pages", [
    ("lavapipe", "on"), ("lavapipe", "off"),
    ("fake-tiler", "on"), ("fake-tiler", "off"),
    ("fake-nvidia", "auto"), ("fake-amd", "auto")])


@each_setup
def test_the_hosts_writes_reach_the_replay(gpu, dirty_pages, tmp_path):
    alone = labelled_results(run(case_command(*HOST_WRITES), gpu=gpu))
    captured = capture_cases(tmp_path / "host.vkt", HOST_WRITES, gpu=gpu,
                             env={"VKTRAIL_DIRTY_PAGES": dirty_pages})
    assert captured.results == alone
    assert captured.replay(gpu=gpu)[1] == alone


@each_setup
def test_the_devices_writes_are_not_recorded_as_the_hosts(gpu, dirty_pages, tmp_path):
    """A replay on a GPU that computes something else gives what the program gives on that GPU."""
    captured = capture_cases(tmp_path / "device.vkt", DEVICE_WRITES, gpu=gpu,
                             env={"VKTRAIL_DIRTY_PAGES": dirty_pages})
    other = labelled_results(
        run(case_command(*DEVICE_WRITES), gpu=gpu, witness=tmp_path, env=MISCOMPUTE))
    changed = {label.split(":")[0] for label, _ in set(other) - set(captured.results)}
    assert changed == set(DEVICE_WRITES)

    assert captured.replay(gpu=gpu)[1] == captured.results
    assert captured.replay(gpu=gpu, env=MISCOMPUTE)[1] == other


def test_verify_names_the_resource_that_came_out_differently(tmp_path):
    captured = capture_cases(tmp_path / "shared.vkt", ["shared-page"], "--checksums")
    output = replay(captured.trace, "--verify", witness=tmp_path, env=MISCOMPUTE, expect=1)
    assert "pattern" in output.stdout + output.stderr
