/* Where programs put resources in memory. Another GPU needs other offsets for all of these. */
#include "tests/programs/cases.h"

static kit_buffer *unbound_buffer(kit *k, const char *name, VkDeviceSize size)
{
    return kit_buffer_create(k, &(kit_buffer_params){name, size, KIT_UNBOUND});
}

static kit_image *unbound_image(kit *k, const char *name, uint32_t side, VkImageCreateFlags flags)
{
    return kit_image_create(
        k, &(kit_image_params){name, side, side, .flags = flags, .memory = KIT_UNBOUND});
}

/* Appends to an allocation that is being planned, and returns the offset. */
static VkDeviceSize reserve(VkMemoryRequirements *total, VkMemoryRequirements needs,
                            VkDeviceSize boundary)
{
    VkDeviceSize offset = kit_align(total->size, VKT_MAX(needs.alignment, boundary));
    total->size = offset + needs.size;
    total->memoryTypeBits &= needs.memoryTypeBits;
    return offset;
}

static void record_copy(kit *k, VkCommandBuffer cmd, const kit_buffer *to, uint32_t seed)
{
    kit_barrier(cmd);
    vkCmdCopyBuffer(cmd, patterned_buffer(k, to->size, seed)->handle, to->handle, 1,
                    &(VkBufferCopy){.size = to->size});
}

/* Buffers and images with no byte to spare between them. All are written before any is read. */
static void packed(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    enum {
        COUNT = 8
    };
    kit_buffer *buffers[COUNT];
    kit_image *images[COUNT];
    VkDeviceSize buffer_offsets[COUNT], image_offsets[COUNT];
    VkMemoryRequirements total = {.memoryTypeBits = UINT32_MAX};
    VkDeviceSize page = k->properties.limits.bufferImageGranularity;
    for (uint32_t half = 0; half < COUNT; half += COUNT / 2) {
        for (uint32_t i = half; i < half + COUNT / 2; i++) {
            buffers[i] = unbound_buffer(k, "buffer", 20 + 5000 * i);
            buffer_offsets[i] = reserve(&total, buffers[i]->needs, i == half ? page : 1);
        }
        for (uint32_t i = half; i < half + COUNT / 2; i++) {
            images[i] = unbound_image(k, "image", 5 + 19 * i, 0);
            image_offsets[i] = reserve(&total, images[i]->needs, i == half ? page : 1);
        }
    }
    VkDeviceMemory memory = kit_allocate(k, total, KIT_DEVICE, NULL);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    for (uint32_t i = 0; i < COUNT; i++) {
        KIT_CHECK(vkBindBufferMemory(k->device, buffers[i]->handle, memory, buffer_offsets[i]));
        KIT_CHECK(vkBindImageMemory(k->device, images[i]->handle, memory, image_offsets[i]));
        record_copy(k, cmd, buffers[i], i);
        record_upload(k, cmd, images[i], COUNT + i);
    }
    kit_run(k, k->graphics, cmd);
    for (uint32_t i = 0; i < COUNT; i++) {
        digest_run(&d, buffers[i]);
        kit_report_image(k, images[i], GENERAL);
    }
    digest_finish(&d);
}

/* Packed buffers in one mapping, written by a single run of bytes across all of them. */
static void packed_and_mapped(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_buffer *buffers[12];
    VkDeviceSize offsets[VKT_COUNT(buffers)];
    VkMemoryRequirements total = {.memoryTypeBits = UINT32_MAX};
    for (uint32_t i = 0; i < VKT_COUNT(buffers); i++) {
        buffers[i] = unbound_buffer(k, "buffer", 64 * (i + 1));
        offsets[i] = reserve(&total, buffers[i]->needs, 1);
    }
    VkDeviceMemory memory = kit_allocate(k, total, KIT_HOST, NULL);
    for (uint32_t i = 0; i < VKT_COUNT(buffers); i++)
        KIT_CHECK(vkBindBufferMemory(k->device, buffers[i]->handle, memory, offsets[i]));
    uint8_t *bytes = kit_map(k, memory);
    for (uint32_t round = 0; round < 2; round++) {
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        for (uint32_t i = 0; i < VKT_COUNT(buffers); i++) {
            kit_pattern(bytes + offsets[i], buffers[i]->size, 100 * round + i);
            digest_record(&d, cmd, buffers[i]);
        }
        kit_run(k, k->graphics, cmd);
    }
    digest_finish(&d);
}

/* One range of a large block holds many buffers in turn, beside one that stays. The host writes
 * the same bytes for two buffers in a row. */
static void recycled(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    const VkDeviceSize range = 1 << 18;
    kit_buffer *resident = unbound_buffer(k, "resident", 4096);
    VkMemoryRequirements block = {64 * range, 1, resident->needs.memoryTypeBits};
    VkDeviceMemory memory = kit_allocate(k, block, KIT_HOST, NULL);
    uint8_t *bytes = kit_map(k, memory);
    KIT_CHECK(vkBindBufferMemory(k->device, resident->handle, memory, 2 * range));
    kit_pattern(bytes + 2 * range, resident->size, 99);
    for (uint32_t round = 0; round < 16; round++) {
        kit_buffer *passing = unbound_buffer(k, "passing", range - 1024 * round);
        KIT_CHECK(vkBindBufferMemory(k->device, passing->handle, memory, 0));
        kit_pattern(bytes, passing->size, round / 2);
        digest_run(&d, passing);
        digest_run(&d, resident);
        kit_buffer_destroy(k, passing);
    }
    digest_finish(&d);
}

/* Memory keeps its bytes: a buffer reads what the device wrote through one that is gone. */
static void inherited_contents(void)
{
    kit *k = kit_open(&(kit_params){0});
    kit_buffer *first = unbound_buffer(k, "first", 16384);
    VkDeviceMemory memory = kit_allocate(k, first->needs, KIT_DEVICE, NULL);
    KIT_CHECK(vkBindBufferMemory(k->device, first->handle, memory, 0));
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    record_copy(k, cmd, first, 1);
    kit_run(k, k->graphics, cmd);
    kit_buffer_destroy(k, first);

    kit_buffer *successor = unbound_buffer(k, "successor", 4096);
    KIT_CHECK(vkBindBufferMemory(k->device, successor->handle, memory, 8192));
    kit_report_buffer(k, successor);
    kit_close(k);
}

/* Three buffers overlap a large one at differing offsets, and one sticks out of its end. Offsets
 * are multiples of 4,096, which every device takes. */
static void alias_buffers(bool large_first, kit_memory_kind kind)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    static const VkDeviceSize places[][2] = {
        {4096, 32768}, {4096, 1024}, {12288, 8192}, {32768, 8192}};
    kit_buffer *buffers[VKT_COUNT(places)];
    for (uint32_t i = 0; i < VKT_COUNT(places); i++)
        buffers[i] = unbound_buffer(k, "alias", places[i][1]);
    VkMemoryRequirements block = {65536, 1, buffers[0]->needs.memoryTypeBits};
    VkDeviceMemory memory = kit_allocate(k, block, kind, NULL);

    for (uint32_t step = 0; step < VKT_COUNT(places); step++) {
        uint32_t i = large_first ? step : VKT_COUNT(places) - 1 - step;
        KIT_CHECK(vkBindBufferMemory(k->device, buffers[i]->handle, memory, places[i][0]));
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        record_copy(k, cmd, buffers[i], i);
        kit_run(k, k->graphics, cmd);
    }
    if (kind == KIT_HOST)
        kit_pattern((uint8_t *)kit_map(k, memory) + 20000, 14000, 7);
    for (uint32_t i = 0; i < VKT_COUNT(places); i++)
        digest_run(&d, buffers[i]);
    digest_finish(&d);
}

static void alias_large_first(void)
{
    alias_buffers(true, KIT_DEVICE);
}

static void alias_small_first(void)
{
    alias_buffers(false, KIT_HOST);
}

/* What is written through one image is read through an identical one. */
static void alias_bit_images(void)
{
    kit *k = kit_open(&(kit_params){0});
    kit_image *identical[] = {unbound_image(k, "written", 32, VK_IMAGE_CREATE_ALIAS_BIT),
                              unbound_image(k, "read", 32, VK_IMAGE_CREATE_ALIAS_BIT)};
    VkMemoryRequirements total = {1, 1, UINT32_MAX};
    VkDeviceSize offset = reserve(&total, identical[0]->needs, 1);
    VkDeviceMemory memory = kit_allocate(k, total, KIT_DEVICE, NULL);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    for (uint32_t i = 0; i < VKT_COUNT(identical); i++)
        KIT_CHECK(vkBindImageMemory(k->device, identical[i]->handle, memory, offset));
    kit_transition(cmd, identical[1], UNDEFINED, GENERAL);
    record_upload(k, cmd, identical[0], 1);
    kit_barrier(cmd);
    kit_run(k, k->graphics, cmd);
    kit_report_image(k, identical[1], GENERAL);
    kit_close(k);
}

/* As in a frame graph: two small images, which are needed together, take turns with a large one.
 * They touch each other here, and must not come to overlap where images are larger. */
static void alias_transients(void)
{
    kit *k = kit_open(&(kit_params){0});
    kit_image *large = unbound_image(k, "large", 128, 0);
    kit_image *small[] = {unbound_image(k, "left", 48, 0), unbound_image(k, "right", 48, 0)};
    VkMemoryRequirements total = {.memoryTypeBits = large->needs.memoryTypeBits};
    VkDeviceSize offsets[2];
    for (uint32_t i = 0; i < VKT_COUNT(small); i++)
        offsets[i] = reserve(&total, small[i]->needs, 1);
    total.size = VKT_MAX(total.size, large->needs.size);
    VkDeviceMemory memory = kit_allocate(k, total, KIT_DEVICE, NULL);
    KIT_CHECK(vkBindImageMemory(k->device, small[0]->handle, memory, offsets[0]));
    KIT_CHECK(vkBindImageMemory(k->device, large->handle, memory, 0));
    KIT_CHECK(vkBindImageMemory(k->device, small[1]->handle, memory, offsets[1]));

    for (uint32_t frame = 0; frame < 2; frame++) {
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        kit_barrier(cmd);
        record_upload(k, cmd, large, frame);
        kit_run(k, k->graphics, cmd);
        kit_report_image(k, large, GENERAL);
        cmd = kit_begin(k, k->graphics);
        kit_barrier(cmd);
        for (uint32_t i = 0; i < VKT_COUNT(small); i++)
            record_upload(k, cmd, small[i], 10 * frame + i);
        kit_run(k, k->graphics, cmd);
        for (uint32_t i = 0; i < VKT_COUNT(small); i++)
            kit_report_image(k, small[i], GENERAL);
    }
    kit_close(k);
}

/* The program asks for dedicated allocations, and binds with the plural commands. */
static void dedicated(void)
{
    kit *k = kit_open(&(kit_params){0});
    kit_buffer *buffer = unbound_buffer(k, "buffer", 3000);
    kit_image *image = unbound_image(k, "image", 40, 0);
    VkMemoryDedicatedAllocateInfo for_buffer = {VK_STRUCTURE_TYPE_MEMORY_DEDICATED_ALLOCATE_INFO,
                                                .buffer = buffer->handle};
    VkMemoryDedicatedAllocateInfo for_image = {for_buffer.sType, .image = image->handle};
    VkBindBufferMemoryInfo buffer_bind = {VK_STRUCTURE_TYPE_BIND_BUFFER_MEMORY_INFO, NULL,
                                          buffer->handle,
                                          kit_allocate(k, buffer->needs, KIT_HOST, &for_buffer)};
    VkBindImageMemoryInfo image_bind = {VK_STRUCTURE_TYPE_BIND_IMAGE_MEMORY_INFO, NULL,
                                        image->handle,
                                        kit_allocate(k, image->needs, KIT_DEVICE, &for_image)};
    KIT_CHECK(vkBindBufferMemory2(k->device, 1, &buffer_bind));
    KIT_CHECK(vkBindImageMemory2(k->device, 1, &image_bind));
    kit_pattern(kit_map(k, buffer_bind.memory), buffer->size, 1);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    record_upload(k, cmd, image, 2);
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, buffer);
    kit_report_image(k, image, GENERAL);
    kit_close(k);
}

/* As many allocations as the device allows, up to more than any fake GPU does. */
static void many_allocations(void)
{
    kit *k = kit_open(&(kit_params){0});
    uint32_t count = VKT_MIN(k->properties.limits.maxMemoryAllocationCount - 8, 1100);
    kit_buffer *all = kit_buffer_create(k, &(kit_buffer_params){"all", 16 * count});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    for (uint32_t i = 0; i < count; i++)
        vkCmdCopyBuffer(cmd, patterned_buffer(k, 16, i)->handle, all->handle, 1,
                        &(VkBufferCopy){0, 16 * i, 16});
    kit_run(k, k->graphics, cmd);
    kit_report_buffer(k, all);
    kit_close(k);
}

const test_case placement_cases[] = {
    {"packed", packed},
    {"packed-and-mapped", packed_and_mapped},
    {"recycled", recycled},
    {"inherited-contents", inherited_contents},
    {"alias-large-first", alias_large_first},
    {"alias-small-first", alias_small_first},
    {"alias-bit-images", alias_bit_images},
    {"alias-transients", alias_transients},
    {"dedicated", dedicated},
    {"many-allocations", many_allocations},
    {NULL},
};
