/* Sparse resources, whose blocks are bound on a queue. */
#include "tests/programs/cases.h"

static void bind_and_wait(kit *k, kit_queue queue, VkBindSparseInfo info)
{
    info.sType = VK_STRUCTURE_TYPE_BIND_SPARSE_INFO;
    VkFence bound = kit_fence(k);
    KIT_CHECK(vkQueueBindSparse(queue.handle, 1, &info, bound));
    kit_wait(k, bound);
}

/* Blocks from two allocations, out of order. Then two of them trade places, with their contents. */
static void sparse_buffer(void)
{
    digest d = digest_create(kit_open(&(kit_params){.features.sparseBinding = VK_TRUE}));
    kit *k = d.k;
    kit_buffer *buffer =
        kit_buffer_create(k, &(kit_buffer_params){"sparse", 3 << 16, KIT_UNBOUND,
                                                  .flags = VK_BUFFER_CREATE_SPARSE_BINDING_BIT});
    const VkDeviceSize block = 1 << 16;
    KIT_ASSERT(block % buffer->needs.alignment == 0);
    VkDeviceMemory first = kit_allocate(k, buffer->needs, KIT_DEVICE, NULL);
    VkDeviceMemory second = kit_allocate(k, buffer->needs, KIT_DEVICE, NULL);
    VkSparseMemoryBind blocks[] = {
        {0, block, first, 2 * block}, {block, block, second, block}, {2 * block, block, first, 0}};
    VkSparseBufferMemoryBindInfo binds = {buffer->handle, VKT_COUNT(blocks), blocks};
    bind_and_wait(k, k->transfer, (VkBindSparseInfo){.bufferBindCount = 1, .pBufferBinds = &binds});

    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdCopyBuffer(cmd, patterned_buffer(k, buffer->size, 1)->handle, buffer->handle, 1,
                    &(VkBufferCopy){.size = buffer->size});
    digest_record(&d, cmd, buffer);
    kit_run(k, k->graphics, cmd);

    blocks[0].resourceOffset = 2 * block;
    blocks[2].resourceOffset = 0;
    bind_and_wait(k, k->graphics, (VkBindSparseInfo){.bufferBindCount = 1, .pBufferBinds = &binds});
    digest_run(&d, buffer);
    digest_finish(&d);
}

/* Bound as opaque memory, in two parts. */
static void sparse_opaque_image(void)
{
    kit *k = kit_open(&(kit_params){.features.sparseBinding = VK_TRUE});
    kit_image *image = kit_image_create(
        k, &(kit_image_params){"sparse", 256, 256, .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT,
                               .memory = KIT_UNBOUND});
    VkDeviceSize block = image->needs.alignment;
    VkSparseMemoryBind parts[] = {
        {0, block, kit_allocate(k, image->needs, KIT_DEVICE, NULL), block},
        {block, image->needs.size - block, kit_allocate(k, image->needs, KIT_DEVICE, NULL), 0}};
    VkSparseImageOpaqueMemoryBindInfo binds = {image->handle, VKT_COUNT(parts), parts};
    bind_and_wait(k, k->graphics,
                  (VkBindSparseInfo){.imageOpaqueBindCount = 1, .pImageOpaqueBinds = &binds});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    record_upload(k, cmd, image, 1);
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, image, GENERAL);
    kit_close(k);
}

/* Bound tile by tile, in the standard block shape. */
static void sparse_tiled_image(void)
{
    kit *k = kit_open(
        &(kit_params){.features = {.sparseBinding = VK_TRUE, .sparseResidencyImage2D = VK_TRUE}});
    kit_image *image =
        kit_image_create(k, &(kit_image_params){"sparse", 256, 128,
                                                .flags = VK_IMAGE_CREATE_SPARSE_BINDING_BIT |
                                                         VK_IMAGE_CREATE_SPARSE_RESIDENCY_BIT,
                                                .memory = KIT_UNBOUND});
    VkSparseImageMemoryRequirements shape;
    vkGetImageSparseMemoryRequirements(k->device, image->handle, &(uint32_t){1}, &shape);
    VkExtent3D tile = shape.formatProperties.imageGranularity;
    KIT_ASSERT(tile.width == 128 && tile.height == 128);
    VkDeviceMemory memory = kit_allocate(k, image->needs, KIT_DEVICE, NULL);
    VkSparseImageMemoryBind tiles[] = {
        {{VK_IMAGE_ASPECT_COLOR_BIT}, {0, 0, 0}, tile, memory, 1 << 16},
        {{VK_IMAGE_ASPECT_COLOR_BIT}, {128, 0, 0}, tile, memory, 0}};
    VkSparseImageMemoryBindInfo binds = {image->handle, VKT_COUNT(tiles), tiles};
    bind_and_wait(k, k->graphics, (VkBindSparseInfo){.imageBindCount = 1, .pImageBinds = &binds});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    record_upload(k, cmd, image, 1);
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, image, GENERAL);
    kit_close(k);
}

const test_case sparse_cases[] = {
    {"sparse-buffer", sparse_buffer},
    {"sparse-opaque-image", sparse_opaque_image},
    {"sparse-tiled-image", sparse_tiled_image},
    {NULL},
};
