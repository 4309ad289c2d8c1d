/* Converts what goes into and out of the images whose format has a stand-in: compressed_textures.c
 * and depth_formats.c choose those. The host makes each such copy while the command buffer runs, so
 * it does not matter who wrote the source, or when. */
#include "model/calls/command_state.h"
#include "model/calls/meaning.h"
#include "replay/adapt/adapter.h"
#include "replay/calls/interruptions.h"
#include "replay/convert/block_images.h"
#include "replay/decode/decode.h"

#include <string.h>

typedef struct device_state {
    const vkt_live_device *live;
    vkt_staging staging;
    vkt_map stored_to; /* the images that shaders can store blocks in, by id */
} device_state;

typedef struct image_state {
    vkt_substitute substitute;
    uint64_t id;
    VkImageUsageFlags usage;
    device_state *device;
} image_state;

typedef struct commands_state {
    int open_scopes; /* queries and conditional rendering */
    bool is_in_pass, is_suspending, may_have_stored;
} commands_state;

/* What a host step is given. */
typedef struct step_context {
    vkt_adapter *adapter;
    uint32_t count;
    vkt_image_copy copies[];
} step_context;

/* The stand-ins are not chosen yet, as those adapters come later. */
static void plan(vkt_adapter *self)
{
    if (vkt_preflight_captured(self->preflight))
        vkt_adapter_want(self, VKT_CMD_vkCreateImage);
}

static device_state *device_of(vkt_adapter *self, uint64_t id)
{
    device_state *device = vkt_adapter_keep(self, VK_OBJECT_TYPE_DEVICE, id, NULL, sizeof *device);
    if (device && self->replay)
        device->live = vkt_replay_device(self->replay, id);
    return device;
}

static image_state *find_image(const vkt_adapter *self, uint64_t id)
{
    return vkt_adapter_find(self, VK_OBJECT_TYPE_IMAGE, id);
}

static bool refuse(vkt_adapter *self, const image_state *image, const char *use)
{
    vkt_name format = vkt_enum_name(&vkt_type_VkFormat, image->substitute.shape.format);
    char *reason =
        vkt_sprintf("the device lacks %s, and no format can stand in where %s", format.text, use);
    bool goes_on = self->replay ? vkt_adapter_refuse(self, format.text, reason) : true;
    vkt_preflight_say(self->preflight, VKT_VERDICT_OBSTACLE, "format", format.text, "%s", reason);
    free(reason);
    return goes_on;
}

/* The check sees every call, so a run knows of this by its first device. */
static void will_interrupt(vkt_adapter *self)
{
    vkt_adapter_want(self, VKT_CMD_vkCreateDevice);
}

/* Images -------------------------------------------------------------------------------------- */

static void want_uses(vkt_adapter *self, const image_state *image)
{
    static const vkt_command always[] = {VKT_CMD_vkDestroyImage, VKT_CMD_vkCreateImageView,
                                         VKT_CMD_vkBeginCommandBuffer};
    for (size_t i = 0; i < VKT_COUNT(always); i++)
        vkt_adapter_want(self, always[i]);
    for (const vkt_command *copy = vkt_image_copy_commands; *copy; copy++)
        vkt_adapter_want(self, *copy);
    bool has_block_views =
        image->substitute.shape.flags & VK_IMAGE_CREATE_BLOCK_TEXEL_VIEW_COMPATIBLE_BIT;
    bool is_stored_to = has_block_views && image->usage & VK_IMAGE_USAGE_STORAGE_BIT;
    if (is_stored_to) {
        vkt_map_put(&image->device->stored_to, image->id, self);
        will_interrupt(self);
    }
    for (vkt_command command = 1; command < VKT_COMMAND_LIMIT; command++) {
        bool writes_descriptors = vkt_command_means(command, VKT_MEANING_UPDATES_DESCRIPTORS |
                                                                 VKT_MEANING_PUSHES_DESCRIPTORS);
        bool bears_on_stores = vkt_command_work(command) || vkt_command_is_barrier(command) ||
                               vkt_command_means(command, VKT_MEANING_STEPS_PASS) ||
                               command == VKT_CMD_vkEndCommandBuffer ||
                               command == VKT_CMD_vkCmdExecuteCommands;
        if (vkt_command_scope_change(command) || (has_block_views && writes_descriptors) ||
            (is_stored_to && bears_on_stores))
            vkt_adapter_want(self, command);
    }
}

static bool create_image(vkt_adapter *self, vkt_record *call)
{
    const vkt_args_vkCreateImage *args = call->args;
    VkImageCreateInfo info = *args->pCreateInfo;
    uint64_t id = VKT_ID(*args->pImage);
    bool has_stand_in = vkt_preflight_format(self->preflight, info.format) != info.format;
    device_state *device = has_stand_in ? device_of(self, VKT_ID(args->device)) : NULL;
    image_state *image =
        device ? vkt_adapter_keep(self, VK_OBJECT_TYPE_IMAGE, id, device, sizeof *image) : NULL;
    if (!image || image->id)
        return vkt_adapter_pass_on(self, call);
    *image = (image_state){{vkt_image_shape_of(&info)}, id, info.usage, device};
    want_uses(self, image);
    if (vkt_is_compressed(info.format) && info.tiling == VK_IMAGE_TILING_LINEAR)
        return refuse(self, image, "its tiling is linear");
    if (vkt_is_compressed(info.format) && info.usage & VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT)
        return refuse(self, image, "its blocks are drawn to");
    if (vkt_is_compressed(info.format) && info.flags & VK_IMAGE_CREATE_ALIAS_BIT)
        vkt_preflight_say(self->preflight, VKT_VERDICT_CAUTION, "format", "decoded aliases",
                          "a copy from a decoded image misses what was written to its aliases");
    if (!vkt_adapter_pass_on(self, call))
        return false;
    vkt_live_image *live = self->replay ? (void *)vkt_replay_image(self->replay, id) : NULL;
    if (live)
        live->substitute = &image->substitute;
    return true;
}

static bool create_block_view(vkt_adapter *self, vkt_record *call, image_state *image)
{
    const vkt_args_vkCreateImageView *args = call->args;
    VkImageViewCreateInfo *info = (VkImageViewCreateInfo *)args->pCreateInfo;
    uint32_t mip = info->subresourceRange.baseMipLevel;
    if (!self->replay)
        return true;
    if (mip >= image->substitute.shape.mips)
        return vkt_replay_fail(self->replay, VKT_BAD_INPUT, "the image has no mip %u", mip);
    const vkt_block_image *blocks = &image->substitute.block_images[mip];
    VkImageUsageFlags usage =
        image->usage & (VK_IMAGE_USAGE_SAMPLED_BIT | VK_IMAGE_USAGE_STORAGE_BIT);
    if (!blocks->id && !vkt_block_image_create(self->replay, &image->device->staging, image->id,
                                               mip, usage, vkt_adapter_new_id(self)))
        return false;
    vkt_adapter_keep(self, VK_OBJECT_TYPE_IMAGE_VIEW, VKT_ID(*args->pView), image, 1);
    info->image = VKT_HANDLE(VkImage, blocks->id);
    info->subresourceRange.baseMipLevel = 0;
    return vkt_adapter_pass_on(self, call);
}

static bool decodes_to_bytes(VkFormat format)
{
    VkFormat decoded = vkt_decoded_format(format);
    return decoded == VK_FORMAT_R8G8B8A8_UNORM || decoded == VK_FORMAT_R8G8B8A8_SRGB;
}

static bool create_view(vkt_adapter *self, vkt_record *call)
{
    VkImageViewCreateInfo *info = (void *)VKT_ARGS(call, vkCreateImageView)->pCreateInfo;
    image_state *image = find_image(self, VKT_ID(info->image));
    VkFormat format = image ? image->substitute.shape.format : VK_FORMAT_UNDEFINED;
    if (!vkt_is_compressed(format))
        return vkt_adapter_pass_on(self, call);
    if (!vkt_is_compressed(info->format))
        return create_block_view(self, call, image);
    if (info->format != format && !(decodes_to_bytes(format) && decodes_to_bytes(info->format)))
        return refuse(self, image, "a view decodes the same blocks to other numbers");
    vkt_chain_remove(&info->pNext, VK_STRUCTURE_TYPE_IMAGE_VIEW_ASTC_DECODE_MODE_EXT);
    return vkt_adapter_pass_on(self, call);
}

static bool move_to_general(void *context, const vkt_visit *visit)
{
    VkDescriptorImageInfo *info = visit->value;
    if (visit->type == &vkt_type_VkDescriptorImageInfo &&
        vkt_adapter_find(context, VK_OBJECT_TYPE_IMAGE_VIEW, VKT_ID(info->imageView)))
        info->imageLayout = VK_IMAGE_LAYOUT_GENERAL;
    return true;
}

/* Command buffers ----------------------------------------------------------------------------- */

static commands_state *commands_of(vkt_adapter *self, const vkt_record *call)
{
    return vkt_adapter_keep(self, VK_OBJECT_TYPE_COMMAND_BUFFER,
                            VKT_ID(*(const VkCommandBuffer *)call->args), NULL,
                            sizeof(commands_state));
}

static bool interrupt(vkt_adapter *self, const vkt_record *call, vkt_host_step *step,
                      const step_context *context)
{
    will_interrupt(self);
    return !self->replay ||
           vkt_interrupt(self->replay, VKT_ID(*(const VkCommandBuffer *)call->args), step, context,
                         sizeof *context + context->count * sizeof *context->copies);
}

static bool take_stored_blocks(vkt_replay *replay, vkt_live_queue queue, const void *context)
{
    device_state *device = device_of(((const step_context *)context)->adapter, queue.device->id);
    VKT_MAP_EACH (entry, &device->stored_to) {
        const vkt_live_image *image = vkt_replay_image(replay, entry->key);
        if (image && vkt_is_decoded(image) &&
            !vkt_copier_take_stored_blocks(&(vkt_copier){replay, queue, &device->staging}, image))
            return false;
    }
    return true;
}

/* Nothing may use what a shader stored before a barrier, or the end of the command buffer. */
static bool follow_commands(vkt_adapter *self, vkt_record *call)
{
    vkt_command command = call->command;
    commands_state *commands = commands_of(self, call);
    if (!commands)
        return vkt_adapter_pass_on(self, call);
    if (command == VKT_CMD_vkBeginCommandBuffer)
        *commands = (commands_state){0};
    commands->open_scopes += vkt_command_scope_change(command);
    commands->is_in_pass = vkt_call_leaves_pass_open(command, call->args, commands->is_in_pass,
                                                     &commands->is_suspending);
    commands->may_have_stored |=
        vkt_command_work(command) || command == VKT_CMD_vkCmdExecuteCommands;
    bool is_due = vkt_command_is_barrier(command) || command == VKT_CMD_vkEndCommandBuffer;
    if (is_due && commands->may_have_stored && !commands->is_in_pass) {
        if (commands->open_scopes > 0)
            vkt_preflight_say(self->preflight, VKT_VERDICT_CAUTION, "format", "stored blocks",
                              "blocks that a shader stores in a compressed image are not decoded "
                              "while a query or conditional rendering is active");
        else if (!interrupt(self, call, take_stored_blocks, &(step_context){self}))
            return false;
        commands->may_have_stored = commands->open_scopes > 0;
    }
    return vkt_adapter_pass_on(self, call);
}

/* Copies -------------------------------------------------------------------------------------- */

/* The image that makes a region need converting, or NULL. */
static const image_state *converted_in(const vkt_adapter *self, const vkt_image_copy *copy)
{
    const VkImageAspectFlags depth = VK_IMAGE_ASPECT_DEPTH_BIT;
    if (copy->from.layers.aspectMask & copy->to.layers.aspectMask & depth)
        return NULL;
    const vkt_copy_side *sides[] = {&copy->from, &copy->to};
    for (size_t i = 0; i < VKT_COUNT(sides); i++) {
        const image_state *image = find_image(self, sides[i]->resource);
        if (image && sides[i]->layers.aspectMask & (depth | VK_IMAGE_ASPECT_COLOR_BIT))
            return image;
    }
    return NULL;
}

static bool make_copies(vkt_replay *replay, vkt_live_queue queue, const void *context)
{
    const step_context *job = context;
    vkt_copier copier = {replay, queue, &device_of(job->adapter, queue.device->id)->staging};
    for (uint32_t i = 0; i < job->count; i++)
        if (!vkt_copier_copy(&copier, &job->copies[i]))
            return false;
    return true;
}

static bool copy_on_device(vkt_adapter *self, vkt_record *call, const image_state *image,
                           const step_context *job)
{
    const commands_state *commands = commands_of(self, call);
    if (commands && commands->open_scopes > 0)
        return refuse(self, image, "it is copied while a query or conditional rendering is active");
    if (image->substitute.shape.samples > 1)
        return refuse(self, image, "its samples are copied to or from colours");
    return interrupt(self, call, make_copies, job);
}

#ifdef VK_EXT_host_image_copy
/* Returns the region's texels in the live format, or NULL. */
static void *convert_from_host(vkt_adapter *self, const vkt_image_copy *copy,
                               const vkt_image_box *box, const uint8_t *texels, uint64_t size)
{
    vkt_footprint rows = vkt_copy_footprint(&copy->from, box), live = vkt_box_footprint(box, true);
    if (vkt_footprint_span(&rows) > size) {
        vkt_replay_fail(self->replay, VKT_BAD_INPUT, "a region lacks its texels");
        return NULL;
    }
    uint8_t *packed = vkt_arena_alloc(self->arena, rows.slices * rows.rows, rows.row_bytes);
    for (uint64_t i = 0; i < rows.slices * rows.rows; i++)
        memcpy(packed + i * rows.row_bytes,
               texels + i / rows.rows * rows.slice_pitch + i % rows.rows * rows.row_pitch,
               rows.row_bytes);
    void *converted = vkt_arena_alloc(self->arena, live.slices, live.slice_pitch);
    return vkt_box_to_live(self->replay, box, packed, converted) ? converted : NULL;
}

/* Each region becomes a call of its own. */
static bool copy_from_host(vkt_adapter *self, const vkt_args_vkCopyMemoryToImageEXT *args,
                           const vkt_copier *copier, const step_context *job)
{
    uint64_t used = 0;
    for (uint32_t i = 0; i < job->count; i++) {
        vkt_image_box none, box;
        uint64_t size = VKT_MIN(args->pRegionSizes[i], args->texelsSize - used);
        void *texels = vkt_copy_boxes(self->replay, &job->copies[i], &none, &box)
                           ? convert_from_host(self, &job->copies[i], &box,
                                               (const uint8_t *)args->pTexels + used, size)
                           : NULL;
        if (!texels)
            return false;
        used += size;
        vkt_footprint live = vkt_box_footprint(&box, true);
        VkDeviceSize live_size = vkt_footprint_span(&live);
        VkMemoryToImageCopyEXT region = {VK_STRUCTURE_TYPE_MEMORY_TO_IMAGE_COPY_EXT,
                                         .imageSubresource = box.layers, box.offset, box.extent};
        VkCopyMemoryToImageInfoEXT info = *args->pCopyMemoryToImageInfo;
        info.regionCount = 1;
        info.pRegions = &region;
        if (!VKT_EMIT(self, vkCopyMemoryToImageEXT, args->device, &info, &live_size, live_size,
                      texels) ||
            !vkt_copier_update_block_image(copier, &box))
            return false;
    }
    return true;
}

/* Both images have one format, so their decoded texels can be copied as they are. */
static bool copy_kept_blocks(vkt_adapter *self, const vkt_copier *copier, const step_context *job)
{
    for (uint32_t i = 0; i < job->count; i++) {
        vkt_image_box from, to;
        if (!vkt_copy_boxes(self->replay, &job->copies[i], &from, &to))
            return false;
        if (!vkt_is_decoded(from.image) || !vkt_is_decoded(to.image))
            continue;
        vkt_footprint rows = vkt_box_footprint(&from, false);
        void *packed = vkt_arena_alloc(self->arena, rows.slices, rows.slice_pitch);
        vkt_box_load_blocks(&from, packed);
        vkt_box_keep_blocks(&to, packed);
        if (!vkt_copier_update_block_image(copier, &to))
            return false;
    }
    return true;
}

static bool copy_on_host(vkt_adapter *self, vkt_record *call, const image_state *image,
                         const step_context *job)
{
    const vkt_args_vkCopyMemoryToImageEXT *args = call->args;
    bool is_from_host = call->command == VKT_CMD_vkCopyMemoryToImageEXT;
    if (is_from_host && args->pCopyMemoryToImageInfo->flags & VK_HOST_IMAGE_COPY_MEMCPY_EXT)
        return refuse(self, image, "it is written in the capture driver's own form");
    if (!self->replay)
        return vkt_adapter_pass_on(self, call);
    vkt_copier copier = {self->replay, image->device->live->queue, &image->device->staging};
    return is_from_host ? copy_from_host(self, args, &copier, job)
                        : copy_kept_blocks(self, &copier, job) && vkt_adapter_pass_on(self, call);
}
#endif

static bool copy(vkt_adapter *self, vkt_record *call)
{
    const image_state *image = NULL;
    vkt_image_copy region;
    uint32_t count = 0;
    for (; vkt_image_copy_of(call->command, call->args, count, &region); count++)
        image = image ? image : converted_in(self, &region);
    if (!image)
        return vkt_adapter_pass_on(self, call);
    step_context *job = vkt_arena_alloc(self->arena, 1, sizeof *job + count * sizeof region);
    job->adapter = self;
    for (; job->count < count; job->count++)
        vkt_image_copy_of(call->command, call->args, job->count, &job->copies[job->count]);
#ifdef VK_EXT_host_image_copy
    if (!(call->flags & VKT_IS_RECORDED))
        return copy_on_host(self, call, image, job);
#endif
    return copy_on_device(self, call, image, job);
}

static bool rewrite(vkt_adapter *self, vkt_record *call)
{
    vkt_image_copy region;
    if (vkt_image_copy_of(call->command, call->args, 0, &region))
        return copy(self, call);
    if (vkt_command_means(call->command,
                          VKT_MEANING_UPDATES_DESCRIPTORS | VKT_MEANING_PUSHES_DESCRIPTORS)) {
        vkt_walk(vkt_args_types[call->command], call->args, move_to_general, self);
        return vkt_adapter_pass_on(self, call);
    }
    switch (call->command) {
    case VKT_CMD_vkCreateDevice:
        if (self->replay)
            vkt_interruptions_enable(self->replay);
        return vkt_adapter_pass_on(self, call);
    case VKT_CMD_vkCreateImage:
        return create_image(self, call);
    case VKT_CMD_vkCreateImageView:
        return create_view(self, call);
    case VKT_CMD_vkDestroyImage: {
        uint64_t id = VKT_ID(VKT_ARGS(call, vkDestroyImage)->image);
        bool ok = vkt_adapter_pass_on(self, call);
        vkt_adapter_forget(self, VK_OBJECT_TYPE_IMAGE, id);
        return ok;
    }
    default:
        return call->flags & VKT_IS_RECORDED ||
                       vkt_command_means(call->command, VKT_MEANING_RECORDS)
                   ? follow_commands(self, call)
                   : vkt_adapter_pass_on(self, call);
    }
}

static void finish(vkt_adapter *self, VkObjectType type, void *state)
{
    (void)self;
    if (type == VK_OBJECT_TYPE_IMAGE) {
        image_state *image = state;
        vkt_map_remove(&image->device->stored_to, image->id);
        vkt_substitute_free(&image->substitute, image->device->live);
    } else if (type == VK_OBJECT_TYPE_DEVICE) {
        device_state *device = state;
        vkt_staging_free(&device->staging);
        vkt_map_free(&device->stored_to);
    }
}

const vkt_adapter_ops vkt_substituted_images_adapter = {
    .plan = plan, .rewrite = rewrite, .finish = finish};
