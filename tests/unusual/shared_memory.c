#include "tests/unusual/unusual.h"

#include <string.h>
#include <unistd.h>

#define HOST_PAGES VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT
#define DESCRIPTOR VK_EXTERNAL_MEMORY_HANDLE_TYPE_OPAQUE_FD_BIT

static kit_buffer *external_buffer(kit *k, const char *name, VkDeviceSize size,
                                   VkExternalMemoryHandleTypeFlags type)
{
    VkExternalMemoryBufferCreateInfo external = {
        VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, NULL, type};
    return kit_buffer_create(k, &(kit_buffer_params){name, size, KIT_UNBOUND, .next = &external});
}

static kit_buffer *import_pages(kit *k, const char *name, void *pages, VkDeviceSize size)
{
    kit_buffer *buffer = external_buffer(k, name, size, HOST_PAGES);
    VkImportMemoryHostPointerInfoEXT import = {
        VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, NULL, HOST_PAGES, pages};
    VkDeviceMemory memory = kit_allocate(k, buffer->needs, KIT_HOST, &import);
    KIT_CHECK(vkBindBufferMemory(k->device, buffer->handle, memory, 0));
    return buffer;
}

/* The later import starts before the earlier one. */
void pages_imported_twice(void)
{
    kit *k = kit_open(&(kit_params){.extensions = {VK_EXT_EXTERNAL_MEMORY_HOST_EXTENSION_NAME}});
    size_t page = (size_t)getpagesize();
    uint8_t *pages = memset(aligned_alloc(page, 3 * page), 0, 3 * page);
    kit_buffer *high = import_pages(k, "high", pages + page, 2 * page);
    kit_buffer *low = import_pages(k, "low", pages, 2 * page);
    kit_buffer *seen = kit_buffer_create(k, &(kit_buffer_params){"seen", 8});
    for (uint32_t round = 1; round <= 3; round++) {
        /* The host puts back a byte that the device has seen changed only through the other. */
        pages[page + 4] = 99;
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        vkCmdCopyBuffer(cmd, low->handle, seen->handle, 1, &(VkBufferCopy){page, 0, 8});
        kit_run(k, k->graphics, cmd);
        pages[page + 4] = 7;
        cmd = kit_begin(k, k->graphics);
        vkCmdFillBuffer(cmd, low->handle, page, 4, round);
        kit_barrier(cmd);
        vkCmdCopyBuffer(cmd, high->handle, seen->handle, 1, &(VkBufferCopy){0, 0, 8});
        kit_run(k, k->graphics, cmd);
        kit_expect_buffer(k, seen, (uint32_t[]){round, 7}, 8);
    }
    kit_close(k);
    free(pages);
}

/* A buffer and, behind it, an image. */
typedef struct device_view {
    kit *k;
    kit_buffer *buffer;
    kit_image *image;
    VkDeviceMemory memory;
} device_view;

static device_view open_view(const void *import_or_export)
{
    const VkDeviceSize image_offset = 1 << 16;
    kit *k = kit_open(&(kit_params){.extensions = {VK_KHR_EXTERNAL_MEMORY_FD_EXTENSION_NAME}});
    VkExternalMemoryImageCreateInfo external = {VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_IMAGE_CREATE_INFO,
                                                NULL, DESCRIPTOR};
    device_view view = {k, external_buffer(k, "buffer", 64, DESCRIPTOR),
                        kit_image_create(k, &(kit_image_params){"image", .memory = KIT_UNBOUND,
                                                                .next = &external})};
    VkMemoryRequirements needs = view.image->needs;
    needs.size += image_offset;
    view.memory = kit_allocate(k, needs, KIT_DEVICE, import_or_export);
    KIT_CHECK(vkBindBufferMemory(k->device, view.buffer->handle, view.memory, 0));
    KIT_CHECK(vkBindImageMemory(k->device, view.image->handle, view.memory, image_offset));
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, view.image, VK_IMAGE_LAYOUT_UNDEFINED, GENERAL);
    kit_run(k, k->graphics, cmd);
    return view;
}

static void hand_over(VkCommandBuffer cmd, const device_view *view, uint32_t from, uint32_t to)
{
    kit_image_barrier(
        cmd, (VkImageMemoryBarrier){
                 .oldLayout = GENERAL, GENERAL, from, to, view->image->handle, view->image->all});
    kit_buffer_barrier(
        cmd, (VkBufferMemoryBarrier){
                 .srcQueueFamilyIndex = from, to, view->buffer->handle, 0, VK_WHOLE_SIZE});
}

/* The two take turns: one writes, and the other reports. */
void memory_of_two_devices(void)
{
    device_view views[2] = {open_view(&(VkExportMemoryAllocateInfo){
        VK_STRUCTURE_TYPE_EXPORT_MEMORY_ALLOCATE_INFO, NULL, DESCRIPTOR})};
    VkImportMemoryFdInfoKHR import = {VK_STRUCTURE_TYPE_IMPORT_MEMORY_FD_INFO_KHR, NULL,
                                      DESCRIPTOR};
    VkMemoryGetFdInfoKHR which = {VK_STRUCTURE_TYPE_MEMORY_GET_FD_INFO_KHR, NULL, views[0].memory,
                                  DESCRIPTOR};
    KIT_CHECK(KIT_FN(views[0].k, vkGetMemoryFdKHR)(views[0].k->device, &which, &import.fd));
    views[1] = open_view(&import);
    for (uint32_t round = 1; round <= 3; round++) {
        const device_view *writer = &views[round % 2], *reader = &views[1 - round % 2];
        VkCommandBuffer cmd = kit_begin(writer->k, writer->k->graphics);
        vkCmdFillBuffer(cmd, writer->buffer->handle, 0, VK_WHOLE_SIZE, round);
        vkCmdClearColorImage(cmd, writer->image->handle, GENERAL,
                             &(VkClearColorValue){{(float)round / 5}}, 1, &writer->image->all);
        hand_over(cmd, writer, writer->k->graphics.family, VK_QUEUE_FAMILY_EXTERNAL);
        kit_run(writer->k, writer->k->graphics, cmd);
        cmd = kit_begin(reader->k, reader->k->graphics);
        hand_over(cmd, reader, VK_QUEUE_FAMILY_EXTERNAL, reader->k->graphics.family);
        kit_run(reader->k, reader->k->graphics, cmd);
        kit_expect_buffer(reader->k, reader->buffer, &round, sizeof round);
        kit_report_image(reader->k, reader->image, GENERAL);
    }
    kit_close(views[0].k);
    kit_close(views[1].k);
}
