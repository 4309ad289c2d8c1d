#include "replay/memory/sparse.h"

#include "format/codec/hash.h"
#include "replay/memory/store.h"

#include <inttypes.h>

typedef struct vkt_sparse_facts {
    bool is_measured, is_usable;
    uint32_t flags; /* as of a placement */
    VkMemoryRequirements needs;
    /* Sums of a hash for each aspect's block shape and mip tail; the first is 0 where the program
     * never asked. */
    uint64_t captured_shape, live_shape;
    bool has_odd_blocks;
} vkt_sparse_facts;

static vkt_sparse_facts *facts_of(vkt_surveyor *surveyor, vkt_planned *planned)
{
    if (!planned->sparse)
        planned->sparse = vkt_arena_alloc(&surveyor->survey->arena, 1, sizeof(vkt_sparse_facts));
    return planned->sparse;
}

static uint64_t shape_of(const VkSparseImageMemoryRequirements *needs)
{
    const VkSparseImageFormatProperties *format = &needs->formatProperties;
    const uint64_t facts[] = {
        format->aspectMask,
        format->flags,
        format->imageGranularity.width,
        format->imageGranularity.height,
        format->imageGranularity.depth,
        needs->imageMipTailFirstLod,
        needs->imageMipTailSize,
        needs->imageMipTailOffset,
        needs->imageMipTailStride,
    };
    return vkt_xxh3(facts, sizeof facts, 0);
}

void vkt_sparse_measure(vkt_surveyor *surveyor, const vkt_live_device *device, VkImage image,
                        vkt_planned *planned)
{
    vkt_sparse_facts *facts = facts_of(surveyor, planned);
    VkSparseImageMemoryRequirements aspects[8] = {0};
    uint32_t count = VKT_COUNT(aspects);
    device->vk.vkGetImageSparseMemoryRequirements(device->handle, image, &count, aspects);
    for (uint32_t i = 0; i < VKT_MIN(count, VKT_COUNT(aspects)); i++) {
        facts->live_shape += shape_of(&aspects[i]);
        facts->has_odd_blocks |=
            aspects[i].formatProperties.flags & VK_SPARSE_IMAGE_FORMAT_NONSTANDARD_BLOCK_SIZE_BIT;
    }
}

static void note_shape(vkt_surveyor *surveyor, VkImage image, const void *aspects, uint32_t count,
                       size_t stride)
{
    if (!aspects || !count || !vkt_survey_resource(surveyor->survey, VKT_ID(image)))
        return;
    vkt_sparse_facts *facts = facts_of(surveyor, vkt_surveyor_planned(surveyor, VKT_ID(image)));
    facts->captured_shape = 0;
    for (uint32_t i = 0; i < count; i++)
        facts->captured_shape += shape_of((const void *)((const char *)aspects + i * stride));
}

static void make_whole(vkt_surveyor *surveyor, const vkt_resource *image, vkt_planned *planned)
{
    if (image->image_info->flags & VKT_SPARSE_IMAGE_FLAGS & ~VK_IMAGE_CREATE_SPARSE_BINDING_BIT)
        VKT_REPORT(surveyor->replay, CAUTION, "memory", "sparse residency",
                   "image %" PRIu64 " has other pages here, so it is fully resident: its unbound "
                   "parts keep what is written, and it shares no page",
                   image->object.id);
    else
        VKT_REPORT(surveyor->replay, ADAPTATION, "memory", "sparse images",
                   "sparse images whose size differs here get all their memory at once");
    planned->is_made_whole = true;
    vkt_placement placement = {.begin = planned->created};
    if (vkt_surveyor_measure(surveyor, image, 0, &placement))
        vkt_surveyor_add(surveyor, placement, 0);
}

/* NULL where the binds of the resource are left out. */
static const vkt_sparse_facts *measured(vkt_surveyor *surveyor, uint64_t id)
{
    const vkt_resource *resource = vkt_objects_resource(surveyor->objects, id);
    if (!resource || !resource->is_sparse)
        return NULL;
    vkt_planned *planned = vkt_surveyor_planned(surveyor, id);
    vkt_sparse_facts *facts = facts_of(surveyor, planned);
    vkt_placement placement = {0};
    if (!facts->is_measured && vkt_surveyor_measure(surveyor, resource, 0, &placement)) {
        const VkMemoryRequirements *captured = &resource->requirements[0];
        facts->needs = placement.needs;
        facts->needs.alignment =
            VKT_MAX(placement.needs.alignment & (0 - placement.needs.alignment), 1);
        facts->flags = placement.flags & VKT_PLACEMENT_ADDRESSED;
        bool is_alike = captured->size == placement.needs.size &&
                        captured->alignment == placement.needs.alignment &&
                        (facts->captured_shape ? facts->captured_shape == facts->live_shape
                                               : !facts->has_odd_blocks);
        facts->is_usable = !resource->is_image || is_alike;
        if (!facts->is_usable)
            make_whole(surveyor, resource, planned);
    }
    facts->is_measured = true;
    return facts->is_usable ? facts : NULL;
}

static void note_memory(vkt_surveyor *surveyor, const vkt_sparse_facts *facts,
                        VkDeviceMemory memory)
{
    vkt_placement *whole = vkt_surveyor_whole(surveyor, VKT_ID(memory));
    if (!whole)
        return;
    vkt_placement wider = *whole;
    wider.needs.alignment = VKT_MAX(whole->needs.alignment, facts->needs.alignment);
    wider.needs.size = vkt_align_up(whole->needs.size, wider.needs.alignment);
    wider.needs.memoryTypeBits &= facts->needs.memoryTypeBits;
    wider.flags |= facts->flags;
    if (vkt_placement_types(&wider, &surveyor->survey->target))
        *whole = wider;
    else
        VKT_REPORT(surveyor->replay, OBSTACLE, "memory", "sparse memory type",
                   "no memory type of this device suits all the sparse resources of allocation "
                   "%" PRIu64,
                   VKT_ID(memory));
}

static void note_ranges(vkt_surveyor *surveyor, uint64_t id, const VkSparseMemoryBind *binds,
                        uint32_t count)
{
    const vkt_sparse_facts *facts = measured(surveyor, id);
    for (uint32_t i = 0; facts && i < count; i++) {
        const VkSparseMemoryBind *bind = &binds[i];
        bool reaches_end = vkt_end_of(bind->resourceOffset, bind->size) >= facts->needs.size;
        uint64_t positions = bind->resourceOffset | (bind->memory ? bind->memoryOffset : 0) |
                             (reaches_end ? 0 : bind->size);
        if (positions % facts->needs.alignment)
            VKT_REPORT(surveyor->replay, OBSTACLE, "memory", "sparse page size",
                       "resource %" PRIu64 " is bound in finer steps than this device's pages of "
                       "%" PRIu64 " bytes",
                       id, facts->needs.alignment);
        note_memory(surveyor, facts, bind->memory);
    }
}

static void note_batch(vkt_surveyor *surveyor, const VkBindSparseInfo *batch)
{
    for (uint32_t i = 0; i < batch->bufferBindCount; i++) {
        const VkSparseBufferMemoryBindInfo *info = &batch->pBufferBinds[i];
        note_ranges(surveyor, VKT_ID(info->buffer), info->pBinds, info->bindCount);
    }
    for (uint32_t i = 0; i < batch->imageOpaqueBindCount; i++) {
        const VkSparseImageOpaqueMemoryBindInfo *info = &batch->pImageOpaqueBinds[i];
        note_ranges(surveyor, VKT_ID(info->image), info->pBinds, info->bindCount);
    }
    for (uint32_t i = 0; i < batch->imageBindCount; i++) {
        const VkSparseImageMemoryBindInfo *info = &batch->pImageBinds[i];
        const vkt_sparse_facts *facts = measured(surveyor, VKT_ID(info->image));
        for (uint32_t bind = 0; facts && bind < info->bindCount; bind++)
            note_memory(surveyor, facts, info->pBinds[bind].memory);
    }
}

void vkt_sparse_feed(vkt_surveyor *surveyor, const vkt_record *record)
{
    if (record->command == VKT_CMD_vkCreateImage) {
        const vkt_args_vkCreateImage *args = record->args;
        if (*args->pImage && (args->pCreateInfo->flags & VKT_SPARSE_IMAGE_FLAGS))
            vkt_surveyor_planned(surveyor, VKT_ID(*args->pImage));
    } else if (record->command == VKT_CMD_vkGetImageSparseMemoryRequirements) {
        const vkt_args_vkGetImageSparseMemoryRequirements *args = record->args;
        note_shape(surveyor, args->image, args->pSparseMemoryRequirements,
                   *args->pSparseMemoryRequirementCount, sizeof *args->pSparseMemoryRequirements);
    } else if (record->command == VKT_CMD_vkGetImageSparseMemoryRequirements2) {
        const vkt_args_vkGetImageSparseMemoryRequirements2 *args = record->args;
        const VkSparseImageMemoryRequirements2 *first = args->pSparseMemoryRequirements;
        note_shape(surveyor, args->pInfo->image, first ? &first->memoryRequirements : NULL,
                   *args->pSparseMemoryRequirementCount, sizeof *first);
    } else if (record->command == VKT_CMD_vkQueueBindSparse) {
        const vkt_args_vkQueueBindSparse *args = record->args;
        for (uint32_t i = 0; i < args->bindInfoCount; i++)
            note_batch(surveyor, &args->pBindInfo[i]);
    }
}

static const vkt_sparse_facts *usable(const vkt_replay *replay, uint64_t id)
{
    const vkt_planned *planned = vkt_survey_resource(replay->survey, id);
    return planned && planned->sparse && planned->sparse->is_usable ? planned->sparse : NULL;
}

/* Returns how many binds are left: a buffer may end sooner here. */
static uint32_t translate_ranges(vkt_replay *replay, uint64_t id, const VkSparseMemoryBind *binds,
                                 uint32_t count)
{
    const vkt_sparse_facts *facts = usable(replay, id);
    VkSparseMemoryBind *kept = (VkSparseMemoryBind *)binds;
    for (uint32_t i = 0; facts && i < count; i++) {
        VkSparseMemoryBind bind = binds[i];
        bool is_metadata = bind.flags & VK_SPARSE_MEMORY_BIND_METADATA_BIT;
        if (!is_metadata && bind.resourceOffset >= facts->needs.size)
            continue;
        if (!is_metadata)
            bind.size = VKT_MIN(vkt_align_up(bind.size, facts->needs.alignment),
                                facts->needs.size - bind.resourceOffset);
        vkt_live_memory_locate(replay, &bind.memory, &bind.memoryOffset, bind.size);
        *kept++ = bind;
    }
    return (uint32_t)(kept - binds);
}

#define LIVE(replay, c_type, type, id)                                                             \
    VKT_HANDLE(c_type, vkt_live_handle(replay, VK_OBJECT_TYPE_##type, VKT_ID(id)))

static void translate_buffers(vkt_replay *replay, VkBindSparseInfo *batch)
{
    VkSparseBufferMemoryBindInfo *infos = (void *)batch->pBufferBinds;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < batch->bufferBindCount; i++) {
        VkSparseBufferMemoryBindInfo info = infos[i];
        info.bindCount = translate_ranges(replay, VKT_ID(info.buffer), info.pBinds, info.bindCount);
        info.buffer = LIVE(replay, VkBuffer, BUFFER, info.buffer);
        if (info.bindCount)
            infos[kept++] = info;
    }
    batch->bufferBindCount = kept;
}

static void translate_opaque_images(vkt_replay *replay, VkBindSparseInfo *batch)
{
    VkSparseImageOpaqueMemoryBindInfo *infos = (void *)batch->pImageOpaqueBinds;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < batch->imageOpaqueBindCount; i++) {
        VkSparseImageOpaqueMemoryBindInfo info = infos[i];
        info.bindCount = translate_ranges(replay, VKT_ID(info.image), info.pBinds, info.bindCount);
        info.image = LIVE(replay, VkImage, IMAGE, info.image);
        if (info.bindCount)
            infos[kept++] = info;
    }
    batch->imageOpaqueBindCount = kept;
}

static void translate_image_blocks(vkt_replay *replay, VkBindSparseInfo *batch)
{
    VkSparseImageMemoryBindInfo *infos = (void *)batch->pImageBinds;
    uint32_t kept = 0;
    for (uint32_t i = 0; i < batch->imageBindCount; i++) {
        VkSparseImageMemoryBindInfo info = infos[i];
        if (!usable(replay, VKT_ID(info.image)))
            continue;
        VkSparseImageMemoryBind *binds = (void *)info.pBinds;
        for (uint32_t bind = 0; bind < info.bindCount; bind++)
            vkt_live_memory_locate(replay, &binds[bind].memory, &binds[bind].memoryOffset, 1);
        info.image = LIVE(replay, VkImage, IMAGE, info.image);
        infos[kept++] = info;
    }
    batch->imageBindCount = kept;
}

static void translate_semaphores(vkt_replay *replay, const VkSemaphore *ids, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        ((VkSemaphore *)ids)[i] = LIVE(replay, VkSemaphore, SEMAPHORE, ids[i]);
}

bool vkt_sparse_translate(vkt_replay *replay, VkBindSparseInfo *batch)
{
    translate_buffers(replay, batch);
    translate_opaque_images(replay, batch);
    translate_image_blocks(replay, batch);
    translate_semaphores(replay, batch->pWaitSemaphores, batch->waitSemaphoreCount);
    translate_semaphores(replay, batch->pSignalSemaphores, batch->signalSemaphoreCount);
    return !replay->error->status;
}
