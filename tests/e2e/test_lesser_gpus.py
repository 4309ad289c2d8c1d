"""A GPU that lacks a feature computes what one that has it did, and breaks no rule on the way."""

import pytest
from harness import capture, replay
from harness.cases import capture_cases, case_command

pytestmark = pytest.mark.vulkan14

STATE3 = "VK_EXT_extended_dynamic_state3 extendedDynamicState3*"
OTHER_STATE = "VK_EXT_vertex_input_dyn* vertexInputDyn* VK_EXT_color_write_enable colorWriteEnable"
LIBRARIES = "VK_*_pipeline_library graphicsPipelineLibrary"
VULKAN13 = "apiVersion=1.3 VK_EXT_shader_object shaderObject"


def lacking(words):
    return {"gpu": "fake-nvidia@lavapipe26", "env": {"VKT_FAKE_GPU_LACKS": words}}


@pytest.mark.parametrize("names, lacks, remedies", [
    ("dynamic-state dynamic-library", f"{STATE3} {OTHER_STATE}", ["each draw gets a pipeline"]),
    ("dynamic-state", "VK_EXT_color_write_enable colorWriteEnable", ["each draw gets a pipeline"]),
    ("dynamic-state", "apiVersion=1.2 VK_EXT_extended_dynamic_state extendedDynamicState",
     ["each draw gets a pipeline"]),
    ("pipeline-libraries dynamic-library", LIBRARIES, ["each link makes a whole pipeline"]),
    ("multi-draw depth-bias nested-secondaries",
     "VK_EXT_multi_draw multiDraw VK_EXT_depth_bias_control depthBiasControl VK_EXT_nested_*"
     " nestedCommandBuffer* VK_KHR_maintenance7 maintenance7",
     ["single draws", "the bias is given the older way", "recorded in place"]),
    ("remainders maintenance6", f"{VULKAN13} VK_KHR_maintenance[5-9] maintenance[5-9]",
     ["vkCmdBindIndexBuffer stands in", "the number stands in", "vkCmdBindDescriptorSets stands"]),
    ("maintenance5", f"{VULKAN13} VK_KHR_maintenance5 maintenance5 VK_KHR_map_memory2",
     ["a module stands in"]),
    ("byte-indices", "VK_*_index_type_uint8 indexTypeUint8", ["widens the indices"]),
    ("host-image-copy", "VK_EXT_host_image_copy hostImageCopy", ["the device does it"]),
    ("robust-access", f"{VULKAN13} VK_EXT_pipeline_robustness pipelineRobustness nullDescriptor",
     ["a buffer of zeroes", "made as robust"]),
    ("end-rendering2", "VK_KHR_unified_image_layouts unifiedImageLayouts*", ["left out"]),
    ("many-descriptors", "maxPerStageDescriptorStorageBuffers=101", ["at most 100 of them"]),
    # The other way: the program used extensions, and the device has them only in its core.
    ("remainders byte-indices robust-access",
     "VK_KHR_maintenance5 VK_*_index_type_uint8 VK_EXT_pipeline_robustness", ["Vulkan 1.4"]),
])
def test_adapts(names, lacks, remedies, tmp_path):
    captured = capture_cases(tmp_path / "a.vkt", names.split(), gpu="lavapipe26")
    check = replay(captured.trace, "--check", **lacking(lacks)).stdout
    for remedy in remedies:
        assert remedy in check
    output, results = captured.replay(validation="newest", **lacking(lacks))
    assert results == captured.results
    assert not output.validation_errors, output.stdout


@pytest.mark.parametrize("name, lacks, reason", [
    ("draw-index", "VK_EXT_multi_draw multiDraw", "draw index"),
    ("many-descriptors", "maxPerStageDescriptorStorageBuffers=100", "StorageBuffers of 101"),
])
def test_refuses_what_the_shaders_use(name, lacks, reason, tmp_path):
    trace = capture_cases(tmp_path / "a.vkt", [name], gpu="lavapipe26").trace
    assert reason in replay(trace, expect=3, **lacking(lacks)).stderr


def test_a_present_wait_does_not_wait_for_later_work(tmp_path):
    capture(tmp_path / "a.vkt", case_command("present-wait"), gpu="mock", display=True)
    replay(tmp_path / "a.vkt", timeout=60)
