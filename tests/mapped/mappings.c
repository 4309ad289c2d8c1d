/* Particular ways to map, to flush, and to leave results alone. */
#include "capture/offering.h"
#include "tests/kit/result.h"
#include "tests/mapped/mapped.h"

#include "first_vertex.vert.inc"

#include <errno.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

/* A faulty program: it flushes its second write only after the work that reads it. */
void run_unflushed(void)
{
    kit *k = kit_open(&(kit_params){0});
    kit_buffer *buffer = kit_buffer_create(k, &(kit_buffer_params){"up", 1024, KIT_CACHED});
    memset(buffer->mapped, 1, buffer->size);
    kit_flush(k, buffer->memory);
    kit_report_buffer(k, buffer);
    memset((uint8_t *)buffer->mapped + 512, 2, 16);
    kit_report_buffer(k, buffer);
    kit_flush(k, buffer->memory);
    kit_report_buffer(k, buffer);
    kit_close(k);
}

#ifdef VK_EXT_map_memory_placed
/* As Wine does for a 32-bit program: each mapping goes into address space that it has reserved. */
void run_placed(void)
{
    VkPhysicalDeviceMapMemoryPlacedFeaturesEXT features = {
        VK_STRUCTURE_TYPE_PHYSICAL_DEVICE_MAP_MEMORY_PLACED_FEATURES_EXT,
        .memoryMapPlaced = VK_TRUE, .memoryUnmapReserve = VK_TRUE};
    kit *k = kit_open(&(kit_params){
        .extensions = {"VK_KHR_map_memory2", "VK_EXT_map_memory_placed"}, .next = &features});
    const size_t size = 2 * MIB;
    kit_buffer *buffer = kit_buffer_create(k, &(kit_buffer_params){"placed", size, KIT_HOST});
    memset(buffer->mapped, 0, size);
    vkUnmapMemory(k->device, buffer->memory);
    kit_pipeline *pipeline = step_pipeline(k);
    VkDescriptorSet set = kit_set(k, pipeline, &(kit_descriptor){buffer});
    uint8_t *reserved = mmap(NULL, 3 * size, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (uint32_t round = 0, total = 0; round < 3; round++) {
        VkMemoryMapPlacedInfoEXT place = {VK_STRUCTURE_TYPE_MEMORY_MAP_PLACED_INFO_EXT, NULL,
                                          reserved + round * size};
        VkMemoryMapInfoKHR map = {VK_STRUCTURE_TYPE_MEMORY_MAP_INFO_KHR,
                                  &place,
                                  VK_MEMORY_MAP_PLACED_BIT_EXT,
                                  buffer->memory,
                                  0,
                                  VK_WHOLE_SIZE};
        uint32_t *words;
        KIT_CHECK(KIT_FN(k, vkMapMemory2KHR)(k->device, &map, (void **)&words));
        KIT_ASSERT(words == place.pPlacedAddress && words[0] == total);
        for (uint32_t input = 1; input < size / 4; input += 100000) {
            words[input] = round + input;
            VkCommandBuffer cmd = kit_begin(k, k->graphics);
            record_step(cmd, pipeline, set, &(step){input}, sizeof(step), 1);
            kit_run(k, k->graphics, cmd);
            KIT_ASSERT(words[0] == (total = step_result(round + input, total)));
        }
        words[2] = round;
        VkMemoryUnmapInfoKHR unmap = {VK_STRUCTURE_TYPE_MEMORY_UNMAP_INFO_KHR, NULL,
                                      VK_MEMORY_UNMAP_RESERVE_BIT_EXT, buffer->memory};
        KIT_CHECK(KIT_FN(k, vkUnmapMemory2KHR)(k->device, &unmap));
        KIT_ASSERT(!msync(words, size, MS_ASYNC)); /* fails where nothing is mapped */
        kit_report_buffer(k, buffer);
    }
    kit_close(k);
}
#else
void run_placed(void)
{
    kit_unsupported("headers with VK_EXT_map_memory_placed");
}
#endif

/* MIB FRAMES. Each frame draws one triangle from further on in a large vertex buffer. */
void run_vertices(void)
{
    kit *k = kit_open(&(kit_params){.features13.dynamicRendering = VK_TRUE});
    kit_buffer *vertices =
        kit_buffer_create(k, &(kit_buffer_params){"vertices", (VkDeviceSize)argument(0, 16) * MIB,
                                                  KIT_HOST, VK_BUFFER_USAGE_VERTEX_BUFFER_BIT});
    VkPipelineVertexInputStateCreateInfo input = {
        VK_STRUCTURE_TYPE_PIPELINE_VERTEX_INPUT_STATE_CREATE_INFO,
        .vertexBindingDescriptionCount = 1,
        .pVertexBindingDescriptions = &(VkVertexInputBindingDescription){0, 8},
        .vertexAttributeDescriptionCount = 1,
        .pVertexAttributeDescriptions =
            &(VkVertexInputAttributeDescription){0, 0, VK_FORMAT_R32G32_SFLOAT}};
    kit_image *target = kit_image_create(
        k, &(kit_image_params){"target", .usage = VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT});
    kit_pipeline *pipeline =
        kit_pipeline_create(k, &(kit_pipeline_params){.vertex = KIT_SHADER(first_vertex_vert),
                                                      .color_format = target->format,
                                                      .vertex_input = &input});
    for (uint32_t frame = 0; frame < argument(1, 4); frame++) {
        VkDeviceSize offset = frame * 64;
        memcpy((uint8_t *)vertices->mapped + offset, (float[]){-1, -1, 1, -1, -1, 1}, 24);
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        kit_transition(cmd, target, VK_IMAGE_LAYOUT_UNDEFINED,
                       VK_IMAGE_LAYOUT_COLOR_ATTACHMENT_OPTIMAL);
        kit_begin_rendering(k, cmd, target, NULL);
        kit_viewport(cmd, target);
        kit_bind(cmd, pipeline, VK_NULL_HANDLE);
        vkCmdBindVertexBuffers(cmd, 0, 1, &vertices->handle, &offset);
        vkCmdDraw(cmd, 3, 1, 0, 0);
        vkCmdEndRendering(cmd);
        kit_run(k, k->graphics, cmd);
    }
    kit_close(k);
}

/* To this process, the kernel lacks userfaultfd. It then has much mapped memory compared. */
void run_without_userfaultfd(void)
{
    struct sock_filter rules[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_userfaultfd, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOSYS),
        BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
    };
    KIT_ASSERT(!prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0));
    KIT_ASSERT(
        !prctl(PR_SET_SECCOMP, SECCOMP_MODE_FILTER, &(struct sock_fprog){VKT_COUNT(rules), rules}));
    kit *k = kit_open(&(kit_params){0});
    kit_buffer *large = kit_buffer_create(k, &(kit_buffer_params){"large", 8 * MIB, KIT_HOST});
    uint32_t *words = memset(large->mapped, 0, large->size);
    kit_pipeline *pipeline = step_pipeline(k);
    VkDescriptorSet set = kit_set(k, pipeline, &(kit_descriptor){large});
    for (uint32_t round = 1, total = 0; round <= 70; round++) {
        words[round * 20000] = round;
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        record_step(cmd, pipeline, set, &(step){round * 20000}, sizeof(step), 1);
        kit_run(k, k->graphics, cmd);
        KIT_ASSERT(words[0] == (total = step_result(round, total)));
    }
    kit_close(k);
}

/* More batches than the layer keeps, after one that writes mapped memory. */
void run_never_waits(void)
{
    kit *k = kit_open(&(kit_params){0});
    kit_buffer *buffer = kit_buffer_create(k, &(kit_buffer_params){"result", 64, KIT_HOST});
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdFillBuffer(cmd, buffer->handle, 0, VK_WHOLE_SIZE, 1);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    kit_submit(k->graphics, &(kit_submit_params){cmd});
    for (int i = 0; i < 4200; i++)
        kit_submit(k->graphics, &(kit_submit_params){0});
    kit_close(k);
}

/* RESULT. Never presents or reads back. What each frame writes last is a buffer (0) or an image
 * (1), or an image that its frame boundary names is written first (2). */
void run_device_only(void)
{
    uint32_t result = argument(0, 0);
    kit *k = kit_open(&(kit_params){.extensions = {result == 2 ? "VK_EXT_frame_boundary" : NULL}});
    kit_buffer *buffer = kit_buffer_create(k, &(kit_buffer_params){"texels", 16 * 16 * 4});
    kit_buffer *other = kit_buffer_create(k, &(kit_buffer_params){"other", 64});
    kit_image *image = kit_image_create(k, &(kit_image_params){"picture"});
    for (uint64_t frame = 1; frame <= 2; frame++) {
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        kit_barrier(cmd);
        vkCmdFillBuffer(cmd, buffer->handle, 0, VK_WHOLE_SIZE, KIT_VARYING_VALUE);
        if (result) {
            VkBufferImageCopy copy = {.imageSubresource = {VK_IMAGE_ASPECT_COLOR_BIT, 0, 0, 1},
                                      .imageExtent = image->extent};
            kit_barrier(cmd);
            kit_transition(cmd, image, VK_IMAGE_LAYOUT_UNDEFINED, VK_IMAGE_LAYOUT_GENERAL);
            vkCmdCopyBufferToImage(cmd, buffer->handle, image->handle, VK_IMAGE_LAYOUT_GENERAL, 1,
                                   &copy);
            kit_transition(cmd, image, VK_IMAGE_LAYOUT_GENERAL,
                           VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL);
        }
        if (result == 2)
            vkCmdFillBuffer(cmd, other->handle, 0, VK_WHOLE_SIZE, 1);
        KIT_CHECK(vkEndCommandBuffer(cmd));
        VkFrameBoundaryEXT end = {VK_STRUCTURE_TYPE_FRAME_BOUNDARY_EXT,
                                  NULL,
                                  VK_FRAME_BOUNDARY_FRAME_END_BIT_EXT,
                                  frame,
                                  1,
                                  &image->handle};
        VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, result == 2 ? &end : NULL,
                               .commandBufferCount = 1, .pCommandBuffers = &cmd};
        KIT_CHECK(vkQueueSubmit(k->graphics.handle, 1, &submit, VK_NULL_HANDLE));
    }
    kit_close(k);
}
