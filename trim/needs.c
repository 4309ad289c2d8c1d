#include "trim/needs.h"

#include "model/state/barriers.h"
#include "model/state/contents.h"
#include "model/state/extents.h"
#include "model/state/layouts.h"
#include "model/state/ownership.h"
#include "model/state/placements.h"
#include "model/state/trimmed.h"

#include <inttypes.h>

/* Steps `span`, which starts as {0}, through a region. Contents are saved by subresource, so a
 * slice stands for its whole mip. */
static bool next_span(const vkt_region *region, vkt_interval *span)
{
    const vkt_resource_range *range = &region->range;
    if (region->resource->is_image) {
        bool is_sliced = region->resource->is_sliced;
        VkImageSubresourceRange subresources = {range->aspects, range->mip, range->mips,
                                                is_sliced ? 0 : range->layer,
                                                is_sliced ? 1 : range->layers};
        return vkt_range_next_span(&region->resource->model->shape, &subresources, span);
    }
    if (span->end || !range->size)
        return false;
    *span = (vkt_interval){range->offset, vkt_end_of(range->offset, range->size)};
    return true;
}

static void mark(const vkt_region *region, vkt_intervals *map, uint64_t value)
{
    for (vkt_interval span = {0}; next_span(region, &span);)
        vkt_intervals_set(map, span.begin, span.end, value);
}

static bool has_whole_subresources(const vkt_region *region)
{
    const vkt_resource_state *image = region->resource;
    return !image->is_sliced ||
           region->range.layers >= VKT_MAX(image->shape.layers >> region->range.mip, 1);
}

static void free_resource(vkt_cut_resource *resource)
{
    VKT_ARRAY_FREE(resource->layouts);
    VKT_ARRAY_FREE(resource->owners);
    VKT_ARRAY_FREE(resource->releases);
    VKT_ARRAY_FREE(resource->undefined);
    VKT_ARRAY_FREE(resource->replaced);
    VKT_ARRAY_FREE(resource->wanted);
    free(resource);
}

void vkt_needs_free(vkt_needs *needs)
{
    VKT_MAP_EACH (entry, &needs->resources)
        free_resource(entry->value);
    VKT_MAP_EACH (entry, &needs->later_buffers)
        free_resource(entry->value);
    VKT_MAP_EACH (entry, &needs->buffers_by_memory)
        free(entry->value);
    vkt_map_free(&needs->resources);
    vkt_map_free(&needs->later_buffers);
    vkt_map_free(&needs->buffers_by_memory);
}

void vkt_needs_forget(vkt_needs *needs, uint64_t id)
{
    vkt_cut_resource *buffer = vkt_map_remove(&needs->later_buffers, id);
    if (buffer)
        free_resource(buffer);
}

static bool is_plain_buffer(const vkt_resource_state *resource)
{
    return !resource->is_image && !resource->model->is_sparse;
}

/* `placement` may be NULL. */
static vkt_cut_resource *new_resource(const vkt_resource_state *resource,
                                      const vkt_bound_range *placement)
{
    vkt_cut_resource *cut = VKT_NEW(vkt_cut_resource);
    cut->id = resource->id;
    cut->is_image = resource->is_image;
    cut->shape = resource->model->shape;
    cut->size = resource->is_image ? vkt_subresource_count(&cut->shape) : resource->positions;
    cut->has_address = resource->has_address;
    if (placement && is_plain_buffer(resource)) {
        cut->memory = placement->binding.memory;
        cut->bytes.begin = placement->bytes.begin;
        cut->bytes.end = vkt_end_of(cut->bytes.begin, cut->size);
    }
    return cut;
}

/* What another family took with no transfer is, on most devices, still there. */
static bool is_undefined(const vkt_resource_state *resource, vkt_contents_state contents)
{
    return contents.kind != VKT_CONTENTS_DEFINED && contents.kind != VKT_CONTENTS_LOST &&
           !contents.is_unproven && !vkt_contents_may_be_written_unseen(resource, contents.kind);
}

/* Replay saves and restores a mip as one. */
static void note_mixed_slices(vkt_needs *needs, vkt_resource_state *image)
{
    vkt_region whole = vkt_region_whole(image);
    vkt_pieces pieces = vkt_region_pieces(needs->state, &whole, &image->layouts, UINT64_MAX);
    uint64_t seen[VKT_MAX_MIPS] = {0};
    bool is_mixed = false;
    VKT_EACH (piece, pieces) {
        const vkt_resource_range *range = &piece->region.range;
        uint64_t layout = vkt_layouts_decode(needs->state, piece->value).layout + UINT64_C(1);
        for (uint32_t mip = range->mip; mip < range->mip + range->mips; mip++) {
            if (range->layer >= VKT_MAX(image->shape.layers >> mip, 1))
                continue;
            is_mixed |= seen[mip] && seen[mip] != layout;
            seen[mip] = layout;
        }
    }
    if (!is_mixed)
        return;
    char *what = vkt_sprintf("the different layouts of the slices of 3D image %" PRIu64
                             " at the cut: each of its mips is restored in one layout",
                             image->id);
    VKT_JOURNAL_ADD(needs->journal, image->id, VKT_PHASE_OBJECTS, vktLoss, what);
    free(what);
}

static void copy_state(vkt_state *state, vkt_resource_state *resource, vkt_cut_resource *cut)
{
    vkt_region whole = vkt_region_whole(resource);
    vkt_pieces layouts = vkt_region_pieces(state, &whole, &resource->layouts, UINT64_MAX);
    VKT_EACH (piece, layouts)
        mark(&piece->region, &cut->layouts, vkt_layouts_decode(state, piece->value).layout);

    vkt_pieces contents = vkt_region_pieces(state, &whole, &resource->contents, UINT64_MAX);
    VKT_EACH (piece, contents) {
        vkt_contents_state held = vkt_contents_decode(piece->value);
        cut->is_overwritten |= held.kind == VKT_CONTENTS_ALIASED && !held.is_unproven;
        if (is_undefined(resource, held) && has_whole_subresources(&piece->region))
            mark(&piece->region, &cut->undefined, 1);
    }
    if (resource->model->is_concurrent)
        return;
    vkt_pieces owners = vkt_region_pieces(state, &whole, &resource->owners, UINT64_MAX);
    VKT_EACH (piece, owners) {
        const vkt_ownership_transfer *release = vkt_ownership_release_of(resource, piece->value);
        uint32_t family = release ? release->to : vkt_ownership_family_of(resource, piece->value);
        mark(&piece->region, &cut->owners, (uint32_t)(family + 1));
        /* The trimmed trace starts from before the release, where there may be nothing to read. */
        if (release && vkt_trimmed_repeats(release) && release->old_layout != release->new_layout &&
            !vkt_layout_can_be_restored(release->old_layout))
            mark(&piece->region, &cut->layouts, release->old_layout);
    }
    vkt_ownership_sweep_releases(resource);
    VKT_EACH (release, resource->releases)
        if (vkt_trimmed_repeats(release))
            VKT_PUSH(cut->releases, release->barrier);
}

void vkt_needs_add_resource(vkt_needs *needs, vkt_resource_state *resource)
{
    vkt_cut_resource *cut =
        new_resource(resource, resource->placements.count ? resource->placements.items[0] : NULL);
    vkt_map_put(&needs->resources, cut->id, cut);
    if (resource->is_sliced)
        note_mixed_slices(needs, resource);
    copy_state(needs->state, resource, cut);
    vkt_arena_reset(&needs->state->scratch);
    if (!cut->memory)
        return;
    vkt_range_tree *buffers = vkt_map_get(&needs->buffers_by_memory, cut->memory);
    if (!buffers)
        vkt_map_put(&needs->buffers_by_memory, cut->memory, buffers = VKT_NEW(vkt_range_tree));
    vkt_range_tree_insert(buffers, &cut->bytes);
}

static vkt_cut_resource *find(const vkt_needs *needs, const vkt_resource_state *resource)
{
    vkt_cut_resource *cut = vkt_map_get(&needs->later_buffers, resource->id);
    if (!cut)
        cut = vkt_map_get(&needs->resources, resource->id);
    /* They differ only where a damaged trace gives one id to two objects. */
    return cut && cut->is_image == resource->is_image ? cut : NULL;
}

static void want_span(vkt_needs *needs, vkt_cut_resource *cut, vkt_interval span);

typedef struct memory_read {
    vkt_needs *needs;
    uint64_t begin, end;
} memory_read;

static void want_from_holder(void *context, vkt_range_node *holder)
{
    const memory_read *read = context;
    want_span(read->needs, (vkt_cut_resource *)holder,
              (vkt_interval){VKT_MAX(read->begin, holder->begin) - holder->begin,
                             read->end - holder->begin});
}

/* What a later buffer reads before it writes comes from those that had its bytes at the cut. */
static void want_memory(vkt_needs *needs, const vkt_cut_resource *buffer, vkt_interval bytes)
{
    memory_read read = {needs, vkt_end_of(buffer->bytes.begin, bytes.begin),
                        vkt_end_of(buffer->bytes.begin, bytes.end)};
    const vkt_range_tree *holders = vkt_map_get(&needs->buffers_by_memory, buffer->memory);
    if (holders)
        vkt_range_tree_visit(holders, read.begin, read.end, want_from_holder, &read);
}

static void want_span(vkt_needs *needs, vkt_cut_resource *cut, vkt_interval span)
{
    bool is_later = vkt_map_get(&needs->later_buffers, cut->id) == cut;
    VKT_EACH_RUN (run, &cut->replaced, span.begin, VKT_MIN(span.end, cut->size)) {
        if (run.value)
            continue;
        vkt_journal_need(needs->journal, cut->id);
        if (is_later)
            want_memory(needs, cut, run);
        else
            vkt_intervals_set(&cut->wanted, run.begin, run.end, 1);
    }
}

/* A sure read of undefined contents is a fault that the trimmed trace should show too, so even
 * those are kept. Else they are left out. */
static void want(vkt_needs *needs, const vkt_region *region, bool is_sure_read)
{
    vkt_cut_resource *cut = find(needs, region->resource);
    if (!cut)
        return;
    vkt_journal_need(needs->journal, cut->id);
    for (vkt_interval span = {0}; next_span(region, &span);)
        VKT_EACH_RUN (run, &cut->undefined, span.begin, span.end)
            if (is_sure_read || !run.value)
                want_span(needs, cut, run);
}

static void replace(vkt_needs *needs, const vkt_region *region)
{
    vkt_cut_resource *cut = find(needs, region->resource);
    if (cut && has_whole_subresources(region))
        mark(region, &cut->replaced, 1);
}

void vkt_needs_step(vkt_needs *needs, const vkt_step *step)
{
    if (!step->resource)
        return;
    if (step->kind != VKT_STEP_ACCESS) {
        const vkt_barrier *barrier = &step->barrier;
        vkt_region region = vkt_barrier_region(step);
        if (barrier->kind == VKT_BARRIER_IMAGE &&
            barrier->old_layout == VK_IMAGE_LAYOUT_UNDEFINED &&
            barrier->new_layout != VK_IMAGE_LAYOUT_UNDEFINED)
            replace(needs, &region);
        return;
    }
    uint32_t flags = step->access.flags;
    vkt_use use = step->access.use;
    /* trim/structure_state.h keeps what these bytes stand for. */
    if (use == VKT_USE_STRUCTURE || use == VKT_USE_BUILD_SCRATCH || use == VKT_USE_SERIALIZED) {
        vkt_journal_need(needs->journal, step->resource->object.id);
        if (use == VKT_USE_SERIALIZED && flags & VKT_ACCESS_READ)
            want(needs,
                 &(vkt_region){vkt_state_of(step->resource),
                               {step->access.offset, step->resource->size - step->access.offset}},
                 false);
        return;
    }
    vkt_region region =
        vkt_access_region(needs->state, vkt_state_of(step->resource), &step->access);
    if (flags & VKT_ACCESS_READ)
        want(needs, &region, !(flags & VKT_ACCESS_MAYBE));
    else if (flags & VKT_ACCESS_WHOLE)
        replace(needs, &region);
    else if (step->resource->is_image)
        want(needs, &region, false);
}

static void want_image(vkt_needs *needs, uint64_t id, VkImageSubresourceRange range)
{
    const vkt_resource *image = vkt_objects_find(needs->state->objects, VK_OBJECT_TYPE_IMAGE, id);
    if (!image || !vkt_range_resolve(&image->shape, &range))
        return;
    vkt_region region = vkt_region_of_range(vkt_state_of(image), &range, 0, 0);
    want(needs, &region, true);
}

void vkt_needs_present(vkt_needs *needs, const VkPresentInfoKHR *info)
{
    for (uint32_t i = 0; i < info->swapchainCount; i++) {
        const vkt_resource_state *image =
            vkt_state_swapchain_image(needs->state, info->pSwapchains[i], info->pImageIndices[i]);
        if (image)
            want_image(needs, image->id,
                       (VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0,
                                                 VK_REMAINING_ARRAY_LAYERS});
    }
}

/* Whether one may read what the other wrote. Sparse blocks may be shared. */
static bool may_share_contents(const vkt_bound_range *one, const vkt_bound_range *other)
{
    const vkt_resource *a = one->resource->model, *b = other->resource->model;
    return (vkt_resource_is_linear(a) && vkt_resource_is_linear(b)) ||
           (a->is_sparse && b->is_sparse) || vkt_images_alias_consistently(one, other);
}

/* A resource that is bound during the frames can read what an older one holds. Between buffers that
 * is followed byte by byte, also where the older one is gone, since allocators recycle ranges. */
void vkt_needs_bind(vkt_needs *needs, const vkt_bound_range *placement)
{
    const vkt_resource_state *resource = placement->resource;
    if (is_plain_buffer(resource) && !vkt_map_get(&needs->later_buffers, resource->id))
        vkt_map_put(&needs->later_buffers, resource->id, new_resource(resource, placement));
    vkt_extents holders = vkt_extents_in_memory(needs->state, placement->allocation,
                                                placement->bytes.begin, placement->bytes.end);
    VKT_EACH (holder, holders) {
        const vkt_resource_state *other = holder->region.resource;
        if (other != resource && !(is_plain_buffer(resource) && is_plain_buffer(other)) &&
            may_share_contents(placement, holder->placement))
            want(needs, &holder->region, false);
    }
}

static void note_host_write(vkt_needs *needs, const vkt_region *region)
{
    vkt_cut_resource *cut = find(needs, region->resource);
    if (!cut || !vkt_resource_is_linear(region->resource->model))
        return;
    if (cut->is_image) {
        want(needs, region, false);
        return;
    }
    vkt_journal_need(needs->journal, cut->id);
    vkt_intervals_set(&cut->replaced, region->range.offset,
                      region->range.offset + region->range.size, 1);
}

void vkt_needs_feed(vkt_needs *needs, const vkt_record *record)
{
    if (record->command == VKT_CMD_vktHostWrite) {
        vkt_extents written = vkt_extents_of_host_write(needs->state, record->args);
        VKT_EACH (extent, written)
            note_host_write(needs, &extent->region);
    } else if (record->command == VKT_CMD_vktBufferChecksum) {
        const vkt_args_vktBufferChecksum *sum = record->args;
        const vkt_resource *buffer =
            vkt_objects_find(needs->state->objects, VK_OBJECT_TYPE_BUFFER, VKT_ID(sum->buffer));
        if (buffer)
            want(needs, &(vkt_region){vkt_state_of(buffer), {sum->offset, sum->size}}, true);
    } else if (record->command == VKT_CMD_vktFrameBoundary) {
        const vkt_args_vktFrameBoundary *boundary = record->args;
        for (uint32_t i = 0; i < boundary->imageCount; i++)
            want_image(needs, VKT_ID(boundary->pImages[i]),
                       (VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    } else if (record->command == VKT_CMD_vktResultChecksum) {
        const vkt_args_vktResultChecksum *sum = record->args;
        const vkt_resource *buffer =
            vkt_objects_find(needs->state->objects, VK_OBJECT_TYPE_BUFFER, VKT_ID(sum->buffer));
        if (buffer)
            want(needs, &(vkt_region){vkt_state_of(buffer), {sum->offset, sum->size}}, true);
        want_image(needs, VKT_ID(sum->image),
                   (VkImageSubresourceRange){VK_IMAGE_ASPECT_COLOR_BIT, 0, 1, 0, 1});
    } else if (record->command == VKT_CMD_vktImageChecksum) {
        const vkt_args_vktImageChecksum *sum = record->args;
        VkImageSubresource at = sum->subresource;
        want_image(needs, VKT_ID(sum->image),
                   (VkImageSubresourceRange){at.aspectMask, at.mipLevel, 1, at.arrayLayer, 1});
    }
}

void vkt_needs_add_addressed(vkt_needs *needs)
{
    VKT_MAP_EACH (entry, &needs->resources) {
        vkt_cut_resource *cut = entry->value;
        if (cut->has_address) {
            vkt_journal_need(needs->journal, cut->id);
            vkt_intervals_set(&cut->wanted, 0, cut->size, 1);
        }
    }
}
