"""The layer among other layers and threads, and what it hides."""

import json
import runpy
import shutil

import pytest
from harness import BUILD_DIR, SOURCE_DIR, capture, program, replay, run
from subjects import calls, info, subject

LAYER = BUILD_DIR / "lib/vktrail/libVkLayer_vktrail_capture.so"
MANIFEST = BUILD_DIR / "share/vulkan/implicit_layer.d/VkLayer_vktrail_capture.json"


@pytest.fixture
def quirky(tmp_path):
    """Options for the mock driver under the layer of quirks.c."""
    layer = {"name": "VK_LAYER_VKTRAIL_quirks", "type": "GLOBAL", "api_version": "1.4.0",
             "library_path": str(BUILD_DIR / "tests/lib/libVkLayer_quirks.so"),
             "implementation_version": "1", "description": "quirks"}
    (tmp_path / "quirks.json").write_text(
        json.dumps({"file_format_version": "1.2.0", "layer": layer}))
    return {"gpu": "mock",
            "env": {"VK_ADD_LAYER_PATH": tmp_path, "VK_INSTANCE_LAYERS": layer["name"]}}


def install(prefix, library):
    for source, place in ((MANIFEST, MANIFEST), (library, LAYER)):
        copy = prefix / place.relative_to(BUILD_DIR)
        copy.parent.mkdir(parents=True)
        shutil.copy(source, copy)
    return {"XDG_DATA_DIRS": prefix / "share"}


def test_the_launcher_prefers_its_own_layer_to_an_installed_one(tmp_path):
    another = install(tmp_path, BUILD_DIR / "tests/lib/libVkLayer_quirks.so")
    capture(tmp_path / "a.vkt", subject("once", "a"), env=another)
    assert len(calls(tmp_path / "a.vkt", "vkCreateDevice")) == 1


def test_it_never_calls_a_layer_above_it(tmp_path):
    """vkBasalt holds a lock while it creates a device. Loaders search XDG_DATA_DIRS in order."""
    folders = f"/usr/share:{BUILD_DIR / 'share'}"
    run(["vkcube", "--c", "3"], display=True, timeout=60, env={
        "ENABLE_VKBASALT": 1, "XDG_DATA_DIRS": folders, "VKTRAIL_CAPTURE": tmp_path / "a.vkt"})
    assert replay(tmp_path / "a.vkt", "--json").json["frames"] == 3


def test_the_launcher_leaves_an_overlay_out_of_the_trace(tmp_path):
    capture(tmp_path / "a.vkt", ["vkcube", "--c", "3"], display=True, env={"ENABLE_VKBASALT": 1})
    assert len(calls(tmp_path / "a.vkt", "vkCreateGraphicsPipelines")) == 1


def test_it_exports_only_entry_points_and_needs_little():
    exported = {line.split()[-1] for line in run(["nm", "-D", "--defined-only", LAYER])
                .stdout.splitlines()}
    named = json.loads(MANIFEST.read_text())["layer"]["pre_instance_functions"].values()
    assert exported == {"vkNegotiateLoaderLayerInterfaceVersion", *named}
    imported = {line.split()[-1].split("@")[0] for line in run(["nm", "-D", "-u", LAYER])
                .stdout.splitlines()}
    assert not imported & {"abort", "exit", "_exit", "sigaction", "signal", "mprotect"}
    libraries = [line for line in run(["readelf", "-d", LAYER]).stdout.splitlines()
                 if "NEEDED" in line]
    assert all(any(name in line for name in ("libc.", "ld-linux"))
               for line in libraries)


def test_what_cannot_be_recorded_is_hidden(quirky, tmp_path):
    def offers(output):
        return {name: int(value) for name, value in map(str.split, output.stdout.splitlines())}

    plain = offers(run(subject("offers"), **quirky))
    shown = offers(capture(tmp_path / "a.vkt", subject("offers"), **quirky))
    hidden = {"VK_NV_ray_tracing", "VK_KHR_video_queue", "VK_NV_memory_decompression"}
    assert hidden <= plain.keys() - shown.keys()
    assert {"VK_KHR_swapchain", "VK_KHR_push_descriptor"} <= shown.keys()
    assert shown.keys() - plain.keys() <= {"VK_EXT_frame_boundary", "VK_EXT_tooling_info"}
    assert (plain["cornerSampledImage"], shown["cornerSampledImage"]) == (1, 0)
    assert shown["runtimeDescriptorArray"] == 1
    assert shown["minor"] == min(plain["minor"], plain["headers"])
    assert ("VK_KHR_maintenance6" in shown) == (plain["headers"] >= 4)
    assert not info(tmp_path / "a.vkt")["losses"]


def test_the_manual_lists_what_is_hidden():
    table = runpy.run_path(SOURCE_DIR / "format/codegen/tables/hidden.py")
    rows = [(", ".join(f"`{name}`" for name in names.split()), reason)
            for names, reason in table["EXTENSIONS"]]
    manual = (SOURCE_DIR / "docs/capture.md").read_text()
    assert not [row for row in rows if "| {} | {} |".format(*row) not in manual]
    assert all(table[name] in manual for name in ("OTHER_PLATFORM", "VENDOR", "TOO_NEW"))


def test_an_unknown_struct_is_a_named_loss(tmp_path):
    capture(tmp_path / "a.vkt", subject("unknown-struct"), gpu="mock")
    vendors, unknown = info(tmp_path / "a.vkt")["losses"]
    assert "VkDedicatedAllocationBufferCreateInfoNV" in vendors and "1000999000" in unknown


def test_a_map_succeeds_where_the_whole_allocation_does_not_fit(quirky, tmp_path):
    capture(tmp_path / "a.vkt", subject("map-a-part"), **quirky)
    assert info(tmp_path / "a.vkt")["losses"] == [
        "writes to an allocation that could not be mapped whole"]


def test_objects_that_share_a_handle_are_told_apart(quirky, tmp_path):
    trace = tmp_path / "a.vkt"
    capture(trace, subject("same_handles"), **quirky)
    first, second, foreign = (call["args"]["pSampler"] for call in calls(trace, "vkCreateSampler"))
    assert len({first, second, foreign, calls(trace, "vkCreateEvent")[0]["args"]["pEvent"]}) == 4
    destroyed = [call["args"]["sampler"] for call in calls(trace, "vkDestroySampler")]
    assert destroyed == [second, foreign, first]
    assert not replay(trace, validation="debian").validation_errors


def test_threads_keep_their_order(tmp_path):
    trace = tmp_path / "a.vkt"
    capture(trace, subject("threads"), "--checksums")
    relayed = calls(trace, "vkCmdSetStencilReference")
    assert [call["args"]["reference"] for call in relayed] == list(range(4 * 40 * 8))
    assert len({call["thread"] for call in relayed}) == 4
    output = replay(trace, "--verify", validation="debian")
    assert not output.validation_errors and "160 checksums" in output.stdout


def test_threads_are_clean_under_thread_sanitizer(tmp_path):
    sanitized = install(tmp_path, BUILD_DIR / "tests/lib/libVkLayer_capture_tsan.so")
    # Without address randomization, which the sanitizer's memory layout may not allow for.
    output = run(["setarch", "-R", program("subject_tsan"), "threads"], gpu="mock",
                 env={**sanitized, "VKTRAIL_CAPTURE": tmp_path / "a.vkt", "VKTRAIL_CHECKSUMS": 1})
    assert "ThreadSanitizer" not in output.stderr
    assert info(tmp_path / "a.vkt")["threads"] == 5
