"""The fake GPUs are strict. The portability tests mean nothing otherwise."""

import signal

import pytest
from harness import VIOLATION_STATUS, program, run

VIOLATIONS = [
    ("unknown_type", "amd", "there is no memory type 9"),
    ("too_many_allocations", "nvidia", "more than 1024 allocations"),
    ("too_many_allocations", "tiler", "more than 128 allocations"),
    ("map_device_memory", "nvidia", "memory type 1 cannot be mapped"),
    ("map_twice", "amd", "mapped already"),
    ("map_past_the_end", "amd", "outside the allocation"),
    ("unmap_unmapped", "amd", "the memory is not mapped"),
    ("flush_unmapped", "tiler", "range is not mapped"),
    ("flush_half_an_atom", "tiler", "not whole atoms of 256"),
    ("wrong_type", "nvidia", "memory type 2 is not among the resource's type bits"),
    ("lazy_for_a_buffer", "tiler", "memory type 3 is not among the resource's type bits"),
    ("misaligned", "amd", "offset 64 is not aligned to 256"),
    ("too_small", "nvidia", "do not fit into an allocation of 1024"),
    ("bind_twice", "amd", "bound already"),
    ("shared_granule", "nvidia", "share a page of the granularity"),
    ("not_dedicated", "nvidia", "needs a dedicated allocation"),
    ("dedicated_to_another", "amd", "dedicated to another resource"),
    ("missing_format", "amd", "format 129 is not supported"),
    ("layout_of_optimal_image", "amd", "no subresource layout"),
    ("share_with_itself", "amd", "queue family 0 shares with itself"),
    ("unrequested_queue", "nvidia", "queue 1 of family 0 was not requested"),
    ("pool_of_unknown_family", "tiler", "no queue of family 7"),
    ("submit_to_another_family", "tiler", "of family 1 is submitted to family 0"),
    ("render_on_compute", "amd", "family 1 cannot do vkCmdBeginRendering"),
    ("compute_stage_on_transfer", "nvidia", "family 1 cannot do a barrier on the compute stage"),
    ("acquire_unreleased", "amd", "family 1 acquires a resource that family 0 has not released"),
    ("transfer_by_a_third", "amd", "from family 0 to 1 is recorded in family 2"),
    ("foreign_cache", "nvidia", "pipeline cache data of another device"),
]


@pytest.mark.parametrize("mistake, personality, message", VIOLATIONS)
def test_stops_at_a_violation(mistake, personality, message):
    result = run([program("violations"), mistake], gpu=f"fake-{personality}",
                 expect=VIOLATION_STATUS)
    assert message in result.stderr


@pytest.mark.parametrize("mistake, personality, status", [
    ("use_after_unmap", "nvidia", -signal.SIGSEGV),
    ("no_flush", "tiler", 1),
    ("no_flush", "amd", 1),
    ("no_invalidate", "tiler", 1),
    ("assumed_pitch", "nvidia", 1),
    ("overfull_pool", "amd", 1),
])
def test_punishes_what_lavapipe_forgives(mistake, personality, status):
    command = [program("violations"), mistake]
    run(command, gpu="lavapipe", expect=0)
    run(command, gpu=f"fake-{personality}", expect=status)


def test_reports_memory_use_and_overlaps():
    result = run([program("cases"), "alias-bit-images"], gpu="fake-amd",
                 env={"VKT_FAKE_GPU_REPORT": 1})
    image, small_buffers = 65536, 4096 + 4352
    assert result.memory_reports == [{"peak_allocated": 2 * image + small_buffers,
                                      "peak_bound": 2 * image + small_buffers, "overlaps": 1}]


def test_lacks_what_it_is_told_to(tmp_path):
    def describe(lacks):
        run(["vulkaninfo", "--json", "-o", tmp_path / "profile.json"], gpu="fake-nvidia",
            env={"VKT_FAKE_GPU_LACKS": lacks})
        return (tmp_path / "profile.json").read_text()

    whole = describe("")
    less = describe("VK_EXT_multi_dra? geometryShader timelineSemaphore VK_FORMAT_BC*"
                    " maxViewports=3 maxPushDescriptors=5 apiVersion=1.2")
    for text in ("VK_EXT_multi_draw", '"geometryShader": true', '"timelineSemaphore": true',
                 "VK_FORMAT_BC1_RGB_UNORM_BLOCK"):
        assert text in whole and text not in less
    for text in ('"maxViewports": 3,', '"maxPushDescriptors": 5', '"api-version": "1.2.0"'):
        assert text in less and text not in whole


def test_a_discrete_card_has_low_addresses_and_mappings_that_cannot_be_tracked():
    result = run([program("fake_traits")], gpu="fake-nvidia", env={"VKT_FAKE_GPU_COUNT_READS": 1})
    assert result.stdout.splitlines() == ["address 0x3f800000", "tracked 0"]
    assert f"fake GPU: uncached bytes read: {3 * 4096}" in result.stderr.splitlines()
    moved = run([program("fake_traits")], gpu="fake-amd",
                env={"VKT_FAKE_GPU_FIRST_ADDRESS": "0x50000000"})
    assert moved.stdout.splitlines() == ["address 0x50000000", "tracked 0"]
