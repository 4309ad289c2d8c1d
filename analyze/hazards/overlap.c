#include "analyze/hazards/overlap.h"

static bool has_box(const vkt_tracked_access *access)
{
    return access->box_extent.width;
}

static vkt_interval box_side(const vkt_tracked_access *access, int axis)
{
    const int32_t offsets[] = {access->box_offset.x, access->box_offset.y, access->box_offset.z};
    const uint32_t sizes[] = {access->box_extent.width, access->box_extent.height,
                              access->box_extent.depth};
    if (!has_box(access))
        return (vkt_interval){0, UINT64_MAX};
    uint64_t begin = (uint32_t)offsets[axis];
    return (vkt_interval){begin, begin + sizes[axis]};
}

static bool boxes_meet(const vkt_tracked_access *a, const vkt_tracked_access *b)
{
    for (int axis = 0; axis < 3 && has_box(a) && has_box(b); axis++)
        if (box_side(a, axis).begin >= box_side(b, axis).end ||
            box_side(b, axis).begin >= box_side(a, axis).end)
            return false;
    return true;
}

bool vkt_overlap_replaces(const vkt_tracked_access *write, const vkt_tracked_access *earlier)
{
    if (write->is_unproven && !earlier->is_unproven)
        return false;
    for (int axis = 0; axis < 3 && has_box(write); axis++)
        if (box_side(earlier, axis).begin < box_side(write, axis).begin ||
            box_side(earlier, axis).end > box_side(write, axis).end)
            return false;
    return true;
}

static bool is_by_attachment(const vkt_tracked_access *access)
{
    return access->cause == VKT_CAUSE_LOAD_OP || access->cause == VKT_CAUSE_ATTACHMENT ||
           access->cause == VKT_CAUSE_RESOLVE || access->cause == VKT_CAUSE_STORE_OP;
}

static bool is_input_attachment(const vkt_tracked_access *access)
{
    return access->access == VK_ACCESS_2_INPUT_ATTACHMENT_READ_BIT;
}

/* "Render Pass Load Operations", "Store Operations" and "Rasterization Order". */
static bool is_ordered_by_pass(const vkt_tracked_access *earlier, const vkt_tracked_access *later)
{
    if (later->cause == VKT_CAUSE_STORE_OP)
        return true;
    if (earlier->resource != later->resource || earlier->is_transition || later->is_transition)
        return false;
    if (earlier->cause == VKT_CAUSE_LOAD_OP)
        return is_by_attachment(later) || is_input_attachment(later);
    /* A fragment may read its own pixel and then write it. */
    if (is_input_attachment(earlier) && earlier->command == later->command)
        return true;
    return is_by_attachment(earlier) && is_by_attachment(later) &&
           earlier->subpass == later->subpass;
}

/* Within one subpass, a shader reads what draws write as an attachment. */
static bool may_be_feedback(const vkt_analysis *a, const vkt_tracked_access *earlier,
                            const vkt_tracked_access *later)
{
    if (earlier->subpass != later->subpass ||
        is_by_attachment(earlier) == is_by_attachment(later) || earlier->is_transition ||
        later->is_transition)
        return false;
    /* The draws of a secondary command buffer are known only as a whole. */
    if (earlier->site.command == VKT_CMD_vkCmdExecuteCommands ||
        later->site.command == VKT_CMD_vkCmdExecuteCommands)
        return true;
    const vkt_resource *image = vkt_objects_resource(a->objects, later->resource);
    return earlier->is_feedback || later->is_feedback ||
           (image && vkt_state_of(image)->device->allows_feedback_loops);
}

static bool holds_subresources(const vkt_resource_range *outer, const vkt_resource_range *inner)
{
    return !(inner->aspects & ~outer->aspects) && outer->mip <= inner->mip &&
           inner->mip + inner->mips <= outer->mip + outer->mips && outer->layer <= inner->layer &&
           (uint64_t)inner->layer + inner->layers <= (uint64_t)outer->layer + outer->layers;
}

/* Whether `access` is taken to touch something that `other` does, wherever its shader chooses. */
static bool reaches(const vkt_tracked_access *access, const vkt_tracked_access *other)
{
    const vkt_resource_range *own = &access->range, *range = &other->range;
    if (!access->is_loose)
        return true;
    /* All of a descriptor's subresources must keep their layout. A load or store operation may
     * write outside the render area. */
    if (own->aspects)
        return other->is_transition ||
               (holds_subresources(range, own) && (!has_box(other) || is_by_attachment(other)));
    uint64_t end = range->offset + range->size;
    if (range->offset > own->offset || end <= own->offset)
        return false;
    /* Buffers are often a little larger than their contents; but a ring has two halves. */
    if (other->moment.slot == VKT_HOST_SLOT)
        return end - own->offset >= own->size;
    return access->is_write || end - own->offset > own->size / 2;
}

/* Shaders that index one storage descriptor by what differs between them may share it out. */
static bool may_share_out(const vkt_tracked_access *earlier, const vkt_tracked_access *later)
{
    const VkAccessFlags2 storage =
        VK_ACCESS_2_SHADER_STORAGE_READ_BIT | VK_ACCESS_2_SHADER_STORAGE_WRITE_BIT;
    if (!(earlier->access & storage) || !(later->access & storage) ||
        !(earlier->is_loose || later->is_loose))
        return false;
    if (earlier->pass && later->pass)
        return true;
    return earlier->program == later->program && earlier->binding == later->binding &&
           earlier->inputs != later->inputs;
}

static bool may_be_bridged(const vkt_tracked_access *earlier, const vkt_tracked_access *write)
{
    const vkt_range_node *used = &earlier->positions, *written = &write->positions;
    return write->site.command == VKT_CMD_vktHostWrite && write->range.size &&
           written->begin < used->begin && used->end < written->end &&
           used->end - used->begin < VKT_LONGEST_BRIDGE;
}

vkt_overlap vkt_overlap_of(const vkt_analysis *a, const vkt_tracked_access *earlier,
                           const vkt_tracked_access *later)
{
    bool is_one_pass = later->pass && earlier->pass == later->pass;
    if (!boxes_meet(earlier, later) || (earlier->is_atomic && later->is_atomic) ||
        (is_one_pass && is_ordered_by_pass(earlier, later)))
        return VKT_OVERLAP_NONE;
    /* How one command orders its own regions and descriptors is up to it and its shaders. */
    if (earlier->command == later->command && earlier->cause == later->cause && a->queue &&
        !later->is_transition) {
        if (earlier->resource == later->resource)
            return VKT_OVERLAP_NONE;
        if (later->cause == VKT_CAUSE_DESCRIPTOR)
            return VKT_OVERLAP_MAYBE;
    }
    if (earlier->is_unproven || later->is_unproven || !reaches(earlier, later) ||
        !reaches(later, earlier) || may_share_out(earlier, later) ||
        may_be_bridged(earlier, later) || (is_one_pass && may_be_feedback(a, earlier, later)))
        return VKT_OVERLAP_MAYBE;
    return VKT_OVERLAP_PROVEN;
}
