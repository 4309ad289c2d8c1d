#include "capture/work/results.h"

#include "capture/offering.h"
#include "capture/work/descriptors.h"
#include "capture/work/in_flight.h"
#include "capture/work/queue_hash.h"
#include "capture/work/queues.h"
#include "capture/work/views.h"
#include "model/calls/buffer_usage.h"
#include "model/calls/effects.h"

enum {
    MAX_NESTING = 32,
    MOST_HASHED_BYTES = 256 << 20,
};

/* From the `invoke` hook of a creation to its `after` hook. */
static VKT_FAST_THREAD_LOCAL bool can_hash_new;

bool vkt_results_are_wanted(const vkt_layer_device *device)
{
    return vkt_settings_get()->checksums && !device->has_swapchains;
}

bool vkt_results_can_hash_new(void)
{
    return can_hash_new;
}

VkBufferCreateInfo vkt_results_buffer_info(const vkt_call *call)
{
    VkBufferCreateInfo info = *VKT_ARGS(call, vkCreateBuffer)->pCreateInfo;
    can_hash_new = vkt_results_are_wanted(call->device) && !info.flags;
    if (can_hash_new && !info.pNext)
        info.usage |= VK_BUFFER_USAGE_TRANSFER_SRC_BIT;
    can_hash_new = can_hash_new && vkt_buffer_usage_of(&info) & VK_BUFFER_USAGE_TRANSFER_SRC_BIT;
    return info;
}

static bool is_plain_colour(const VkImageCreateInfo *info)
{
    const VkImageCreateFlags special =
        VK_IMAGE_CREATE_SPARSE_BINDING_BIT | VK_IMAGE_CREATE_PROTECTED_BIT;
    vkt_texel_block block = vkt_texel_block_of(info->format, VK_IMAGE_ASPECT_COLOR_BIT);
    return info->samples == VK_SAMPLE_COUNT_1_BIT && !(info->flags & special) &&
           !(info->usage & VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT) && block.bytes &&
           block.extent.width == 1 && vkt_texel_aspects(info->format) == VK_IMAGE_ASPECT_COLOR_BIT;
}

/* An imageless framebuffer must name an image's usage exactly, and a program may have asked for the
 * memory requirements of the image that it described. */
static void add_transfer_source(vkt_call *call)
{
    const vkt_args_vkCreateImage *args = call->args;
    const vkt_dispatch *vk = &call->scope->vk;
    VkImageCreateInfo info = *args->pCreateInfo;
    VkImageFormatProperties limits;
    VkImage images[2] = {*args->pImage};
    info.usage |= VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    if (call->device->has_imageless_framebuffers || info.pNext ||
        info.flags & VK_IMAGE_CREATE_ALIAS_BIT ||
        !vkt_device_image_limits(&call->device->source, &info, &limits) ||
        vk->vkCreateImage(args->device, &info, args->pAllocator, &images[1]) != VK_SUCCESS)
        return;
    VkMemoryRequirements needs[2];
    for (size_t i = 0; i < VKT_COUNT(images); i++)
        vk->vkGetImageMemoryRequirements(args->device, images[i], &needs[i]);
    can_hash_new = needs[0].size == needs[1].size && needs[0].alignment == needs[1].alignment &&
                   needs[0].memoryTypeBits == needs[1].memoryTypeBits;
    *args->pImage = images[can_hash_new];
    vk->vkDestroyImage(args->device, images[!can_hash_new], args->pAllocator);
}

void vkt_results_create_image(vkt_call *call)
{
    const VkImageCreateInfo *info = VKT_ARGS(call, vkCreateImage)->pCreateInfo;
    vkt_call_invoke(call);
    can_hash_new = false;
    if (*call->result != VK_SUCCESS || !vkt_results_are_wanted(call->device) ||
        !is_plain_colour(info))
        return;
    can_hash_new = info->usage & VK_IMAGE_USAGE_TRANSFER_SRC_BIT;
    if (!can_hash_new)
        add_transfer_source(call);
}

static void add_layout(vkt_layer_commands *commands, vkt_ref image, VkImageLayout layout,
                       uint32_t owner)
{
    vkt_commands_append(commands,
                        &(vkt_reach){image, owner, .extra = layout, .kind = VKT_REACH_LAYOUT});
}

void vkt_results_follow_barrier(vkt_layer_commands *commands, const vkt_barrier *barrier)
{
    const vkt_layer_resource *image = VKT_LIVE(commands->scope, IMAGE, barrier->resource);
    bool is_transfer = barrier->source_family != barrier->destination_family;
    if (image && image->can_be_hashed && !barrier->range.baseMipLevel &&
        !barrier->range.baseArrayLayer &&
        (is_transfer || barrier->old_layout != barrier->new_layout))
        add_layout(commands, vkt_ref_of(&image->base), barrier->new_layout,
                   is_transfer ? barrier->destination_family : VK_QUEUE_FAMILY_IGNORED);
}

static void add_final_layout(vkt_layer_commands *commands, VkRenderPass pass, uint32_t attachment,
                             const vkt_reach *reach)
{
    if (reach->can_be_hashed)
        add_layout(commands, reach->ref,
                   vkt_render_pass_final_layout(commands->scope, pass, attachment),
                   VK_QUEUE_FAMILY_IGNORED);
}

void vkt_results_follow_pass(vkt_layer_commands *commands, const VkRenderPassBeginInfo *begin)
{
    const vkt_layer_framebuffer *framebuffer =
        VKT_LIVE(commands->scope, FRAMEBUFFER, begin->framebuffer);
    const VkRenderPassAttachmentBeginInfo *views =
        vkt_chain_find(begin->pNext, VK_STRUCTURE_TYPE_RENDER_PASS_ATTACHMENT_BEGIN_INFO);
    if (framebuffer)
        VKT_EACH (reach, framebuffer->followed)
            add_final_layout(commands, begin->renderPass, reach->extra, reach);
    for (uint32_t i = 0; views && i < views->attachmentCount; i++) {
        vkt_reach reach = vkt_image_view_reach(commands->scope, views->pAttachments[i], 0);
        add_final_layout(commands, begin->renderPass, i, &reach);
    }
}

static void take_last_write(vkt_scope *scope, vkt_layer_queue *queue,
                            const vkt_layer_commands *commands, const vkt_reach *reach)
{
    vkt_reach written = *reach;
    if (reach->kind == VKT_REACH_SET) {
        vkt_layer_set *set = vkt_ref_resolve(scope, VK_OBJECT_TYPE_DESCRIPTOR_SET, reach->ref);
        written = set ? vkt_set_last_written(set, reach->begin) : (vkt_reach){0};
    } else if (reach->kind == VKT_REACH_ADDRESS) {
        const vkt_address_entry *entry =
            vkt_address_map_find(&scope->device->addresses, reach->begin, VK_WHOLE_SIZE);
        written = entry ? vkt_reach_of(entry->buffer, reach->begin - entry->addresses.begin,
                                       reach->end - reach->begin, 0)
                        : (vkt_reach){0};
    } else if (reach->access & VKT_REACH_PUSHED &&
               !(commands->written_bindings & vkt_binding_bit(reach->extra))) {
        return;
    }
    if (written.can_be_hashed)
        queue->last_written = written;
}

static void follow_commands(vkt_scope *scope, vkt_layer_queue *queue,
                            const vkt_layer_commands *commands, int depth)
{
    /* The program may poll for these while the work runs, so a wait would change what it sees. */
    if (commands && (commands->has_events || commands->resets_queries))
        queue->skips_last_written = true;
    for (uint32_t i = 0; commands && depth <= MAX_NESTING && i < commands->reaches.count; i++) {
        const vkt_reach *reach = &commands->reaches.items[i];
        vkt_layer_resource *image = reach->kind == VKT_REACH_LAYOUT
                                        ? vkt_ref_resolve(scope, VK_OBJECT_TYPE_IMAGE, reach->ref)
                                        : NULL;
        if (image) {
            bool is_owned =
                reach->begin == VK_QUEUE_FAMILY_IGNORED || reach->begin == queue->family;
            image->layout = (VkImageLayout)reach->extra;
            image->queue = is_owned ? queue->base.id : 0;
        }
        if (reach->kind == VKT_REACH_SECONDARY)
            follow_commands(scope, queue,
                            vkt_ref_resolve(scope, VK_OBJECT_TYPE_COMMAND_BUFFER, reach->ref),
                            depth + 1);
        /* What differs from run to run may lie within what was written last. */
        if (reach->access & VKT_REACH_UNSTABLE)
            queue->skips_last_written = true;
        if (i + 1 == commands->last_write)
            take_last_write(scope, queue, commands, reach);
    }
}

void vkt_results_follow_submit(vkt_call *call)
{
    vkt_submission submission;
    vkt_submission_of(call->command, call->args, &submission);
    vkt_layer_queue *queue = VKT_LIVE(call->scope, QUEUE, submission.queue);
    if (!queue || !vkt_results_are_wanted(call->device))
        return;
    pthread_mutex_lock(&call->device->lock);
    for (uint32_t b = 0; b < submission.batch_count; b++) {
        vkt_batch batch = vkt_submission_batch(&submission, b);
        for (uint32_t i = 0; i < batch.command_buffer_count; i++)
            follow_commands(
                call->scope, queue,
                VKT_LIVE(call->scope, COMMAND_BUFFER, vkt_batch_command_buffer(&batch, i)), 0);
    }
    pthread_mutex_unlock(&call->device->lock);
}

/* False where the queue cannot copy from it as it is. */
static bool find_source(vkt_call *call, const vkt_layer_queue *queue, const vkt_reach *reach,
                        vkt_hash_source *source)
{
    VkObjectType type =
        reach->kind == VKT_REACH_IMAGE ? VK_OBJECT_TYPE_IMAGE : VK_OBJECT_TYPE_BUFFER;
    pthread_mutex_lock(&call->device->lock);
    const vkt_layer_resource *resource = vkt_ref_resolve(call->scope, type, reach->ref);
    *source = (vkt_hash_source){0};
    if (resource && type == VK_OBJECT_TYPE_BUFFER && reach->begin < resource->sizes[0]) {
        source->buffer = VKT_HANDLE(VkBuffer, reach->ref.handle);
        source->offset = reach->begin;
        source->size = VKT_MIN(VKT_MIN(reach->end, resource->sizes[0]) - reach->begin,
                               (uint64_t)MOST_HASHED_BYTES);
    } else if (resource && resource->queue == queue->base.id &&
               resource->layout != VK_IMAGE_LAYOUT_UNDEFINED) {
        source->image = VKT_HANDLE(VkImage, reach->ref.handle);
        source->format = resource->shape.format;
        source->extent = resource->shape.extent;
        source->layout = resource->layout;
    }
    pthread_mutex_unlock(&call->device->lock);
    return source->buffer || source->image;
}

static bool note(vkt_call *call, vkt_layer_queue *queue, const vkt_reach *reach, bool is_named)
{
    vkt_hash_params params = {VKT_HANDLE(VkQueue, queue->base.handle), queue->family};
    uint64_t hash;
    if (!reach->can_be_hashed || vkt_in_flight_is_held(call->device, params.queue) ||
        !find_source(call, queue, reach, &params.source))
        return false;
    if (vkt_queue_hash(call, &queue->hasher, &params, &hash))
        VKT_NOTE(call->caller, vktResultChecksum, params.queue, params.source.buffer,
                 params.source.offset, params.source.size, params.source.image,
                 params.source.layout, is_named, hash);
    return true;
}

void vkt_results_note(vkt_call *call, const VkFrameBoundaryEXT *boundary)
{
    vkt_layer_queue *queue = VKT_LIVE(call->scope, QUEUE, *(VkQueue *)call->args);
    if (!queue || !vkt_results_are_wanted(call->device) || !vkt_session_is_recording())
        return;
    uint32_t count = boundary && boundary->pImages ? boundary->imageCount : 0;
    for (uint32_t i = 0; i < count; i++) {
        vkt_reach reach = vkt_reach_of(VKT_LIVE(call->scope, IMAGE, boundary->pImages[i]), 0, 0, 0);
        if (!note(call, queue, &reach, true))
            vkt_session_lose(call->caller, "the checksums of frame boundaries' images that their "
                                           "queue could not copy, or not yet");
    }
    if (!count && !call->device->has_read_back && !queue->skips_last_written)
        note(call, queue, &queue->last_written, false);
    queue->last_written = (vkt_reach){0};
    queue->skips_last_written = false;
}
