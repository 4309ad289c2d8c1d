#include "analyze/track/host_writes.h"

#include "analyze/track/alias_writes.h"
#include "analyze/track/contents.h"
#include "analyze/track/findings.h"
#include "analyze/track/hazards.h"
#include "analyze/track/layouts.h"
#include "analyze/track/sync.h"

/* A trace restates the bytes of a preinitialized image that takes over another resource's memory,
 * before its first read. That looks like a write, whether or not the host wrote. */
static bool may_be_restated(const vkt_extent *extent)
{
    const vkt_tracked *image = extent->region.resource;
    return extent->placement->is_recycled && !image->reads &&
           image->model->image_info->initialLayout != VK_IMAGE_LAYOUT_UNDEFINED;
}

static void write_through(vkt_analysis *a, const vkt_extent *extent, uint32_t layout)
{
    vkt_resource_use use = {.region = extent->region,
                            .cause = VKT_CAUSE_HOST,
                            .flags = VKT_ACCESS_WRITE,
                            .layout = layout};
    uint64_t seq = vkt_use_record(a, &use, VKT_EVENT_WRITE, VKT_CONTENTS_DEFINED);
    vkt_contents_host_write(a, &extent->region, seq);
    extent->region.resource->host_wrote_since_use = true;
    vkt_alias_write_extent(a, extent, VKT_CLOBBER_WRITE, VKT_CAUSE_HOST);
    vkt_hazards_host_write(a, extent);
    vkt_alias_share(a, &extent->region);
}

/* "Image Layouts" defines host access only for GENERAL and PREINITIALIZED. */
static void write_in_wrong_layout(vkt_analysis *a, const vkt_extent *extent)
{
    uint64_t seq;
    uint32_t layout = vkt_layouts_first(a, &extent->region, &seq);
    /* After an alias's write, the host may fill the image again as if it were PREINITIALIZED. */
    if (!vkt_contents_are_stale(a, &extent->region)) {
        vkt_problem problem = {.kind = VKT_HOST_ACCESS_LAYOUT,
                               .is_unproven = extent->is_guess || vkt_sync_awaits_host(a) ||
                                              may_be_restated(extent),
                               .region = extent->region,
                               .use = VKT_CAUSE_HOST,
                               .has_layouts = true,
                               .expected = VK_IMAGE_LAYOUT_GENERAL,
                               .found = layout,
                               .cause_seq = seq};
        VKT_REPORT(a, &problem,
                   "the host writes it, which needs VK_IMAGE_LAYOUT_GENERAL or "
                   "VK_IMAGE_LAYOUT_PREINITIALIZED, but it is in %s since {cause}",
                   VKT_ENUM_NAME(VkImageLayout, (int32_t)layout));
    }
    write_through(a, extent, layout);
}

static bool has_accessible_alias(const vkt_extents *extents, const vkt_extent *extent)
{
    VKT_EACH (other, *extents)
        if (other->is_host_accessible && other->begin < extent->end && extent->begin < other->end)
            return true;
    return false;
}

void vkt_host_writes_apply(vkt_analysis *a, const vkt_args_vktHostWrite *write)
{
    const vkt_object *memory =
        vkt_objects_find(a->objects, VK_OBJECT_TYPE_DEVICE_MEMORY, VKT_ID(write->memory));
    if (!memory)
        return;
    vkt_allocation *allocation = memory->user;
    allocation->was_mapped = true;
    if (a->record->is_state)
        return;
    /* The host writes memory, not a resource. We credit each one through which it could mean to. */
    vkt_extents extents = vkt_extents_in_memory(a, allocation, write->offset,
                                                vkt_end_of(write->offset, write->dataSize));
    VKT_EACH (extent, extents) {
        const vkt_resource *model = extent->region.resource->model;
        uint64_t seq;
        if (extent->is_host_accessible)
            write_through(a, extent,
                          model->is_image ? vkt_layouts_first(a, &extent->region, &seq) : 0);
        else if (vkt_resource_is_linear(model) && !has_accessible_alias(&extents, extent))
            write_in_wrong_layout(a, extent);
    }
}
