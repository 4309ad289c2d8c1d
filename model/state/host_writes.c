#include "model/state/host_writes.h"

#include "model/state/alias_writes.h"
#include "model/state/contents.h"
#include "model/state/layouts.h"

bool vkt_host_writes_may_be_restated(const vkt_bound_range *placement)
{
    const vkt_resource_state *image = placement->resource;
    return placement->is_recycled && image->is_image && !image->was_read &&
           image->model->image_info->initialLayout != VK_IMAGE_LAYOUT_UNDEFINED;
}

static void write_through(vkt_state *state, const vkt_extent *extent, uint32_t layout)
{
    vkt_resource_use use = {.region = extent->region,
                            .cause = VKT_CAUSE_HOST,
                            .flags = VKT_ACCESS_WRITE,
                            .layout = layout};
    uint64_t stamp = vkt_state_tell_use(state, &use, true, VKT_CONTENTS_DEFINED);
    vkt_contents_host_write(state, &extent->region, stamp);
    extent->region.resource->host_wrote_since_use = true;
    vkt_alias_write_extent(state, extent, VKT_CLOBBER_WRITE, VKT_CAUSE_HOST);
    VKT_STATE_TELL(state, host_wrote, extent);
    vkt_alias_share(state, &extent->region);
}

/* "Image Layouts" defines host access only for GENERAL and PREINITIALIZED. */
static void write_in_wrong_layout(vkt_state *state, const vkt_extent *extent)
{
    uint64_t stamp;
    uint32_t layout = vkt_layouts_first(state, &extent->region, &stamp);
    /* After an alias's write, the host may fill the image again as if it were PREINITIALIZED. */
    if (!vkt_contents_are_stale(state, &extent->region)) {
        vkt_state_fault fault = {VKT_FAULT_HOST_ACCESS_LAYOUT,
                                 extent->region,
                                 VKT_CAUSE_HOST,
                                 stamp,
                                 .is_unproven = extent->is_guess ||
                                                vkt_host_writes_may_be_restated(extent->placement),
                                 .needs_host_order = true,
                                 .expected = VK_IMAGE_LAYOUT_GENERAL,
                                 .found = layout};
        VKT_STATE_TELL(state, fault, &fault);
    }
    write_through(state, extent, layout);
}

static bool has_accessible_alias(const vkt_extents *extents, const vkt_extent *extent)
{
    VKT_EACH (other, *extents)
        if (other->is_host_accessible && other->begin < extent->end && extent->begin < other->end)
            return true;
    return false;
}

void vkt_host_writes_apply(vkt_state *state, const vkt_args_vktHostWrite *write)
{
    /* The host writes memory, not a resource. We credit each one through which it could mean to. */
    vkt_extents extents = vkt_extents_of_host_write(state, write);
    VKT_EACH (extent, extents) {
        const vkt_resource *model = extent->region.resource->model;
        uint64_t stamp;
        if (extent->is_host_accessible)
            write_through(state, extent,
                          model->is_image ? vkt_layouts_first(state, &extent->region, &stamp) : 0);
        else if (vkt_resource_is_linear(model) && !has_accessible_alias(&extents, extent))
            write_in_wrong_layout(state, extent);
    }
}
