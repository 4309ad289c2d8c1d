"""What was captured on one GPU gives the same results on every other, with no flags."""

import itertools
import json

import pytest
from harness import FAKE_GPUS, Result, lavapipe14, replay, shared
from harness.cases import CapturedCases, capture_cases

# The cases of a group run in one process, because loading a driver takes longer than they do.
GROUPS = {
    "placement": "packed packed-and-mapped recycled dedicated multisampled lazy-attachment"
                 " many-allocations",
    "aliases": "alias-large-first alias-small-first alias-bit-images alias-transients"
               " inherited-contents",
    "host-access": "linear-image linear-mips-and-layers linear-readback non-coherent map-at-offset"
                   " late-invalidate imported-host-memory",
    "queues": "ownership-transfers concurrent-sharing wait-before-signal blocked-queue",
    "objects": "unused-features promoted-extensions pipeline-cache pool-overflow depth-and-stencil"
               " depth-in-render-pass device-addresses",
}
NOT_ON_SWIFTSHADER = {"linear-mips-and-layers", "unused-features"}
LAVAPIPE_FAMILY = ("lavapipe", *FAKE_GPUS)
REPORT = {"VKT_FAKE_GPU_REPORT": 1}


def captured_once(label, names, gpu):
    def make(folder):
        output = capture_cases(folder / "cases.vkt", names, gpu=gpu, env=REPORT).output
        (folder / "output.json").write_text(json.dumps(vars(output)))

    folder = shared(f"cases-{label}-{gpu}", make)
    return CapturedCases(folder / "cases.vkt",
                         Result(**json.loads((folder / "output.json").read_text())))


def replay_faithfully(captured, gpu, validation="debian"):
    __tracebackhide__ = True
    output, results = captured.replay(gpu=gpu, validation=validation, env=REPORT)
    assert results == captured.results
    assert not output.validation_errors, output.stdout
    return output


@pytest.mark.parametrize("source, target", itertools.permutations(LAVAPIPE_FAMILY, 2))
@pytest.mark.parametrize("group", GROUPS)
def test_between_lavapipe_and_the_fake_gpus(group, source, target):
    replay_faithfully(captured_once(group, GROUPS[group].split(), source), target)


@pytest.mark.parametrize("source, target", [("lavapipe", "swiftshader"),
                                            ("swiftshader", "lavapipe")])
@pytest.mark.parametrize("group", GROUPS)
def test_between_the_two_drivers(group, source, target):
    names = [name for name in GROUPS[group].split() if name not in NOT_ON_SWIFTSHADER]
    replay_faithfully(captured_once(f"{group}-common", names, source), target)


@pytest.mark.parametrize("name, source, target", [
    ("unused-features", "lavapipe", "swiftshader"),
    ("tight-offsets", "swiftshader", "lavapipe"),
    ("linear-planes", "swiftshader", "fake-amd@swiftshader"),
    ("linear-planes", "fake-tiler@swiftshader", "swiftshader"),
    ("multi-planar", "swiftshader", "fake-nvidia@swiftshader"),
    ("failing-calls", "fake-amd", "lavapipe"),
    ("failing-calls", "lavapipe", "fake-tiler"),
    ("threads", "lavapipe", "fake-tiler"),
])
def test_single_pairs(name, source, target, tmp_path):
    replay_faithfully(capture_cases(tmp_path / "case.vkt", [name], gpu=source), target)


@pytest.mark.vulkan14(headers=309)
@pytest.mark.parametrize("source, target", itertools.permutations(LAVAPIPE_FAMILY, 2))
def test_sparse_and_planar_bindings(source, target):
    names = ["sparse-buffer", "sparse-opaque-image", "sparse-tiled-image", "disjoint",
             "linear-planes"]
    source, target = (f"{gpu}@{lavapipe14()}" if gpu in FAKE_GPUS else lavapipe14()
                      for gpu in (source, target))
    replay_faithfully(captured_once("sparse", names, source), target, "newest")


@pytest.mark.parametrize("name, gpu, needed, verdict", [
    ("push-descriptors", "swiftshader", "VK_KHR_push_descriptor", "adapted"),
    ("tight-offsets", "swiftshader", "aligned copies", "adapted"),
    ("transform-feedback", "swiftshader", "VK_EXT_transform_feedback", "refused"),
    ("linear-mips-and-layers", "swiftshader", "VK_FORMAT_R8G8B8A8_UNORM", "refused"),
    ("depth-copied", "fake-amd", "VK_FORMAT_D24_UNORM_S8_UINT", "adapted"),
])
def test_what_a_gpu_lacks_is_adapted_or_refused(name, gpu, needed, verdict, tmp_path):
    captured = capture_cases(tmp_path / "case.vkt", [name])
    check = replay(captured.trace, "--check", gpu=gpu, expect=0 if verdict == "adapted" else 3)
    assert needed in check.stdout + check.stderr
    if verdict == "adapted":
        replay_faithfully(captured, gpu)
    else:
        refusal = replay(captured.trace, gpu=gpu, expect=3)
        assert needed in refusal.stdout + refusal.stderr


@pytest.mark.parametrize("gpu", FAKE_GPUS)
@pytest.mark.parametrize("group", ["placement", "aliases"])
def test_the_memory_plan_is_tight_and_makes_no_new_overlaps(group, gpu):
    """The measure is the same program, run on that GPU itself."""
    names = GROUPS[group].split()
    native = captured_once(group, names, gpu).output.memory_reports
    output = replay(captured_once(group, names, "lavapipe").trace, gpu=gpu, env=REPORT)
    assert len(output.memory_reports) == len(native) == len(names)
    for name, expected, found in zip(names, native, output.memory_reports):
        assert found["overlaps"] == expected["overlaps"], name
        assert found["peak_allocated"] <= 1.25 * found["peak_bound"], name
