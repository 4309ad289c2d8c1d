#include "tests/kit/kit.h"
#include "tests/kit/result.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

void kit_pattern(void *data, size_t size, uint32_t seed)
{
    uint32_t state = seed * 2654435761u + 1;
    for (size_t i = 0; i < size; i++) {
        state = state * 1664525u + 1013904223u;
        ((uint8_t *)data)[i] = state >> 24;
    }
}

static kit_buffer *create_result(kit *k, VkDeviceSize size)
{
    KIT_ASSERT(size % 4 == 0);
    return kit_buffer_create(k, &(kit_buffer_params){"result", size + sizeof(uint32_t), KIT_HOST,
                                                     VK_BUFFER_USAGE_TRANSFER_DST_BIT});
}

/* Runs the commands that fill `result`, and prints its hash. */
static void report(kit *k, VkCommandBuffer cmd, const kit_buffer *result, const char *name)
{
    VkDeviceSize size = result->size - sizeof(uint32_t);
    vkCmdFillBuffer(cmd, result->handle, size, sizeof(uint32_t), KIT_RESULT_MARK);
    kit_barrier(cmd);
    kit_run(k, k->graphics, cmd);
    printf("result %s %016" PRIx64 "\n", name ? name : "unnamed", kit_hash(result->mapped, size));
    fflush(stdout);
}

void kit_expect_buffer(kit *k, const kit_buffer *buffer, const void *expected, size_t size)
{
    kit_buffer *result = create_result(k, buffer->size);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_barrier(cmd);
    vkCmdCopyBuffer(cmd, buffer->handle, result->handle, 1, &(VkBufferCopy){.size = buffer->size});
    report(k, cmd, result, buffer->name);
    if (size && memcmp(result->mapped, expected, size) != 0)
        kit_fail("a buffer does not hold what the program expects");
    kit_buffer_destroy(k, result);
}

void kit_report_buffer(kit *k, const kit_buffer *buffer)
{
    kit_expect_buffer(k, buffer, NULL, 0);
}

void kit_report_image(kit *k, const kit_image *image, VkImageLayout layout)
{
    VkBufferImageCopy regions[16];
    VkDeviceSize size = 0;
    for (uint32_t mip = 0; mip < image->all.levelCount; mip++) {
        VkExtent3D extent = {VKT_MAX(image->extent.width >> mip, 1),
                             VKT_MAX(image->extent.height >> mip, 1),
                             VKT_MAX(image->extent.depth >> mip, 1)};
        regions[mip] = (VkBufferImageCopy){
            size, .imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, mip, 0, image->all.layerCount},
            .imageExtent = extent};
        size += 4ull * extent.width * extent.height * extent.depth * image->all.layerCount;
    }
    kit_buffer *result = create_result(k, size);
    VkImageLayout source =
        layout == VK_IMAGE_LAYOUT_GENERAL ? layout : VK_IMAGE_LAYOUT_TRANSFER_SRC_OPTIMAL;
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, layout, source);
    vkCmdCopyImageToBuffer(cmd, image->handle, source, result->handle, image->all.levelCount,
                           regions);
    kit_transition(cmd, image, source, layout);
    report(k, cmd, result, image->name);
    kit_buffer_destroy(k, result);
}
