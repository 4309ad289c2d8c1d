#include "tests/fake_gpu/fake.h"

#include <string.h>

#define MIB ((VkDeviceSize)1 << 20)

#define LOCAL VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT
#define VISIBLE VK_MEMORY_PROPERTY_HOST_VISIBLE_BIT
#define COHERENT (VISIBLE | VK_MEMORY_PROPERTY_HOST_COHERENT_BIT)
#define CACHED (VISIBLE | VK_MEMORY_PROPERTY_HOST_CACHED_BIT)
#define LAZY VK_MEMORY_PROPERTY_LAZILY_ALLOCATED_BIT
#define LOCAL_HEAP VK_MEMORY_HEAP_DEVICE_LOCAL_BIT

#define TRANSFER VK_QUEUE_TRANSFER_BIT
#define COMPUTE (VK_QUEUE_COMPUTE_BIT | TRANSFER)
#define GRAPHICS (VK_QUEUE_GRAPHICS_BIT | COMPUTE)

static const fake_personality personalities[] = {
    {
        "nvidia",
        "Fake NVIDIA-like card",
        VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU,
        0xFA01,
        .memory = {5,
                   {{0, 1},
                    {LOCAL, 0},
                    {COHERENT, 1},
                    {COHERENT | VK_MEMORY_PROPERTY_HOST_CACHED_BIT, 1},
                    {LOCAL | COHERENT, 2}},
                   3,
                   {{8192 * MIB, LOCAL_HEAP}, {16384 * MIB}, {246 * MIB, LOCAL_HEAP}}},
        .buffers = {256, 0x1F},
        .optimal_images = {1024, 0x03, 12},
        .linear_images = {1024, 0x0F},
        .imported_type_bits = 0x0C,
        .max_allocations = 1024,
        .granularity = 65536,
        .atom_size = 64,
        .row_alignment = 128,
        .ray_tracing = {32, 32, 64, 4096, 1024, 128},
        .dedicates_multisampled = true,
        .first_address = 0x3F800000, /* the floats 1 and 0 */
        .family_count = 3,
        .families = {{GRAPHICS, 4}, {TRANSFER, 2}, {COMPUTE, 2}},
    },
    {
        "amd",
        "Fake AMD-like card",
        VK_PHYSICAL_DEVICE_TYPE_DISCRETE_GPU,
        0xFA02,
        .memory = {4,
                   {{LOCAL, 0}, {COHERENT, 1}, {LOCAL | COHERENT, 2}, {CACHED, 1}},
                   3,
                   {{4096 * MIB, LOCAL_HEAP}, {8192 * MIB}, {256 * MIB, LOCAL_HEAP}}},
        .buffers = {256, 0x0F},
        .optimal_images = {65536, 0x01, 25},
        .linear_images = {4096, 0x0F},
        .imported_type_bits = 0x02,
        .max_allocations = 512,
        .granularity = 1,
        .atom_size = 128,
        .row_alignment = 256,
        .ray_tracing = {64, 64, 256, 8192, 65536, 256, true},
        .family_count = 3,
        .families = {{GRAPHICS, 1}, {COMPUTE, 4}, {TRANSFER, 2}},
        .missing_formats = {VK_FORMAT_D24_UNORM_S8_UINT, VK_FORMAT_X8_D24_UNORM_PACK32},
    },
    {
        "tiler",
        "Fake mobile tiler",
        VK_PHYSICAL_DEVICE_TYPE_INTEGRATED_GPU,
        0xFA03,
        .memory = {4,
                   {{LOCAL, 0}, {LOCAL | CACHED, 0}, {LOCAL | COHERENT, 0}, {LOCAL | LAZY, 0}},
                   1,
                   {{3072 * MIB, LOCAL_HEAP}}},
        .buffers = {1024, 0x07, 6},
        .optimal_images = {4096, 0x07, 6},
        .linear_images = {4096, 0x06},
        .lazy_type_bits = 0x08,
        .imported_type_bits = 0x04,
        .max_allocations = 128,
        .granularity = 4096,
        .atom_size = 256,
        .row_alignment = 512,
        .ray_tracing = {48, 16, 256, 16384, 512, 64},
        /* Graphics is not family 0, which catches an index that was never mapped. */
        .family_count = 2,
        .families = {{COMPUTE, 1}, {GRAPHICS, 2}},
    },
};

const fake_personality *fake_gpu(void)
{
    const char *key = getenv("VKT_FAKE_GPU");
    for (size_t i = 0; key && i < VKT_COUNT(personalities); i++)
        if (strcmp(personalities[i].key, key) == 0)
            return &personalities[i];
    fake_stop("VKT_FAKE_GPU must be nvidia, amd or tiler");
}
