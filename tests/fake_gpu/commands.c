/* What each queue family may record, and ownership transfers between families.
 * Barriers go down with the fake families in them, which the software drivers ignore. */
#include "tests/fake_gpu/fake.h"

#define GRAPHICS_STAGES 0x7FC /* from VERTEX_INPUT to COLOR_ATTACHMENT_OUTPUT */

typedef struct transfer {
    uint64_t resource;
    uint32_t from, to;
    VkImageLayout old_layout, new_layout;
} transfer;

typedef struct recording {
    uint32_t family;
    VKT_ARRAY(transfer) transfers;
} recording;

static vkt_map pools;      /* -> uint32_t, the family */
static vkt_map recordings; /* entries stay until the driver gives the handle out again */
static VKT_ARRAY(transfer) released;

static recording *recording_of(VkCommandBuffer cmd)
{
    fake_lock();
    recording *found = vkt_map_get(&recordings, (uintptr_t)cmd);
    fake_unlock();
    return found;
}

static VkResult hook_vkCreateCommandPool(VkDevice device, const VkCommandPoolCreateInfo *info,
                                         const VkAllocationCallbacks *allocator,
                                         VkCommandPool *pool)
{
    uint32_t family = info->queueFamilyIndex;
    REQUIRE(family < FAKE_MAX_FAMILIES && fake_device_of(device)->created_families >> family & 1,
            "the device has no queue of family %u", family);
    VkCommandPoolCreateInfo real = {info->sType, info->pNext, info->flags};
    VkResult result = BELOW(device, vkCreateCommandPool)(device, &real, allocator, pool);
    if (result == VK_SUCCESS) {
        fake_lock();
        free(vkt_map_remove(&pools, (uint64_t)*pool));
        vkt_map_put(&pools, (uint64_t)*pool, vkt_memdup(&family, sizeof family));
        fake_unlock();
    }
    return result;
}

static VkResult hook_vkAllocateCommandBuffers(VkDevice device,
                                              const VkCommandBufferAllocateInfo *info,
                                              VkCommandBuffer *commands)
{
    VkResult result = BELOW(device, vkAllocateCommandBuffers)(device, info, commands);
    fake_lock();
    for (uint32_t i = 0; result == VK_SUCCESS && i < info->commandBufferCount; i++) {
        recording *state = vkt_map_get(&recordings, (uintptr_t)commands[i]);
        if (!state) {
            state = VKT_NEW(recording);
            vkt_map_put(&recordings, (uintptr_t)commands[i], state);
        }
        state->family = *(uint32_t *)vkt_map_get(&pools, (uint64_t)info->commandPool);
    }
    fake_unlock();
    return result;
}

static VkResult hook_vkBeginCommandBuffer(VkCommandBuffer cmd, const VkCommandBufferBeginInfo *info)
{
    recording_of(cmd)->transfers.count = 0;
    return BELOW(cmd, vkBeginCommandBuffer)(cmd, info);
}

static void hook_vkCmdExecuteCommands(VkCommandBuffer cmd, uint32_t count,
                                      const VkCommandBuffer *secondaries)
{
    recording *primary = recording_of(cmd);
    for (uint32_t i = 0; i < count; i++) {
        const recording *secondary = recording_of(secondaries[i]);
        REQUIRE(secondary->family == primary->family,
                "a secondary command buffer of family %u runs in family %u", secondary->family,
                primary->family);
        VKT_EACH (each, secondary->transfers)
            VKT_PUSH(primary->transfers, *each);
    }
    BELOW(cmd, vkCmdExecuteCommands)(cmd, count, secondaries);
}

void fake_check_submitted(VkCommandBuffer cmd, uint32_t family)
{
    const recording *state = vkt_map_get(&recordings, (uintptr_t)cmd);
    REQUIRE(state->family == family, "a command buffer of family %u is submitted to family %u",
            state->family, family);
}

/* Capabilities ------------------------------------------------------------------------------- */

static void require_family(VkCommandBuffer cmd, VkQueueFlags any_of, const char *what)
{
    uint32_t family = recording_of(cmd)->family;
    REQUIRE(fake_gpu()->families[family].flags & any_of, "queue family %u cannot do %s", family,
            what);
}

/* Defines the hook of a command that needs one of these queue flags. */
#define NEEDS(flags, name, parameters, arguments)                                                  \
    static void hook_##name parameters                                                             \
    {                                                                                              \
        require_family(cmd, flags, #name);                                                         \
        BELOW(cmd, name) arguments;                                                                \
    }

NEEDS(point == VK_PIPELINE_BIND_POINT_GRAPHICS ? VK_QUEUE_GRAPHICS_BIT : VK_QUEUE_COMPUTE_BIT,
      vkCmdBindPipeline, (VkCommandBuffer cmd, VkPipelineBindPoint point, VkPipeline pipeline),
      (cmd, point, pipeline))
NEEDS(VK_QUEUE_GRAPHICS_BIT, vkCmdBeginRenderPass,
      (VkCommandBuffer cmd, const VkRenderPassBeginInfo *info, VkSubpassContents contents),
      (cmd, info, contents))
NEEDS(VK_QUEUE_GRAPHICS_BIT, vkCmdBeginRenderPass2,
      (VkCommandBuffer cmd, const VkRenderPassBeginInfo *info, const VkSubpassBeginInfo *subpass),
      (cmd, info, subpass))
NEEDS(VK_QUEUE_GRAPHICS_BIT, vkCmdBeginRendering,
      (VkCommandBuffer cmd, const VkRenderingInfo *info), (cmd, info))
NEEDS(VK_QUEUE_GRAPHICS_BIT, vkCmdBlitImage,
      (VkCommandBuffer cmd, VkImage from, VkImageLayout from_layout, VkImage to,
       VkImageLayout to_layout, uint32_t count, const VkImageBlit *regions, VkFilter filter),
      (cmd, from, from_layout, to, to_layout, count, regions, filter))
NEEDS(VK_QUEUE_GRAPHICS_BIT, vkCmdBlitImage2, (VkCommandBuffer cmd, const VkBlitImageInfo2 *info),
      (cmd, info))
NEEDS(VK_QUEUE_GRAPHICS_BIT | VK_QUEUE_COMPUTE_BIT, vkCmdClearColorImage,
      (VkCommandBuffer cmd, VkImage image, VkImageLayout layout, const VkClearColorValue *color,
       uint32_t count, const VkImageSubresourceRange *ranges),
      (cmd, image, layout, color, count, ranges))

/* Barriers ----------------------------------------------------------------------------------- */

static void check_stages(VkCommandBuffer cmd, VkPipelineStageFlags2 stages)
{
    if (stages & (GRAPHICS_STAGES | VK_PIPELINE_STAGE_ALL_GRAPHICS_BIT))
        require_family(cmd, VK_QUEUE_GRAPHICS_BIT, "a barrier on graphics stages");
    if (stages & VK_PIPELINE_STAGE_COMPUTE_SHADER_BIT)
        require_family(cmd, VK_QUEUE_COMPUTE_BIT, "a barrier on the compute stage");
}

static void record_transfer(VkCommandBuffer cmd, transfer t)
{
    if (t.from == t.to || VKT_MAX(t.from, t.to) >= VK_QUEUE_FAMILY_FOREIGN_EXT)
        return;
    recording *state = recording_of(cmd);
    REQUIRE(VKT_MAX(t.from, t.to) < fake_gpu()->family_count, "there is no queue family %u",
            VKT_MAX(t.from, t.to));
    REQUIRE(state->family == t.from || state->family == t.to,
            "a transfer from family %u to %u is recorded in family %u", t.from, t.to,
            state->family);
    VKT_PUSH(state->transfers, t);
}

/* Each takes a barrier of either version. */
#define BUFFER_TRANSFER(b)                                                                         \
    ((transfer){(uint64_t)(b)->buffer, (b)->srcQueueFamilyIndex, (b)->dstQueueFamilyIndex})
#define IMAGE_TRANSFER(b)                                                                          \
    ((transfer){(uint64_t)(b)->image, (b)->srcQueueFamilyIndex, (b)->dstQueueFamilyIndex,          \
                (b)->oldLayout, (b)->newLayout})

static void hook_vkCmdPipelineBarrier(VkCommandBuffer cmd, VkPipelineStageFlags from,
                                      VkPipelineStageFlags to, VkDependencyFlags flags,
                                      uint32_t global_count, const VkMemoryBarrier *globals,
                                      uint32_t buffer_count, const VkBufferMemoryBarrier *buffers,
                                      uint32_t image_count, const VkImageMemoryBarrier *images)
{
    check_stages(cmd, from | to);
    for (uint32_t i = 0; i < buffer_count; i++)
        record_transfer(cmd, BUFFER_TRANSFER(&buffers[i]));
    for (uint32_t i = 0; i < image_count; i++)
        record_transfer(cmd, IMAGE_TRANSFER(&images[i]));
    PFN_vkCmdPipelineBarrier next = BELOW(cmd, vkCmdPipelineBarrier);
    next(cmd, from, to, flags, global_count, globals, buffer_count, buffers, image_count, images);
}

static void hook_vkCmdPipelineBarrier2(VkCommandBuffer cmd, const VkDependencyInfo *info)
{
    for (uint32_t i = 0; i < info->memoryBarrierCount; i++)
        check_stages(cmd,
                     info->pMemoryBarriers[i].srcStageMask | info->pMemoryBarriers[i].dstStageMask);
    for (uint32_t i = 0; i < info->bufferMemoryBarrierCount; i++)
        record_transfer(cmd, BUFFER_TRANSFER(&info->pBufferMemoryBarriers[i]));
    for (uint32_t i = 0; i < info->imageMemoryBarrierCount; i++)
        record_transfer(cmd, IMAGE_TRANSFER(&info->pImageMemoryBarriers[i]));
    BELOW(cmd, vkCmdPipelineBarrier2)(cmd, info);
}

static void acquire(const transfer *t)
{
    VKT_EACH (r, released) {
        if (r->resource == t->resource && r->from == t->from && r->to == t->to &&
            r->old_layout == t->old_layout && r->new_layout == t->new_layout) {
            *r = released.items[--released.count];
            return;
        }
    }
    fake_stop("family %u acquires a resource that family %u has not released", t->to, t->from);
}

void fake_execute_transfers(VkCommandBuffer cmd)
{
    const recording *state = vkt_map_get(&recordings, (uintptr_t)cmd);
    VKT_EACH (t, state->transfers) {
        if (t->from == state->family)
            VKT_PUSH(released, *t);
        else
            acquire(t);
    }
}

const layer_hook fake_command_hooks[] = {
    LAYER_HOOK(vkCreateCommandPool),   LAYER_HOOK(vkAllocateCommandBuffers),
    LAYER_HOOK(vkBeginCommandBuffer),  LAYER_HOOK(vkCmdExecuteCommands),
    LAYER_HOOK(vkCmdBindPipeline),     LAYER_HOOK(vkCmdBeginRenderPass),
    LAYER_HOOK(vkCmdBeginRenderPass2), LAYER_HOOK(vkCmdBeginRendering),
    LAYER_HOOK(vkCmdBlitImage),        LAYER_HOOK(vkCmdBlitImage2),
    LAYER_HOOK(vkCmdClearColorImage),  LAYER_HOOK(vkCmdPipelineBarrier),
    LAYER_HOOK(vkCmdPipelineBarrier2), {NULL},
};
