#include "model/state/alias_writes.h"

#include "format/codec/hash.h"
#include "model/state/contents.h"
#include "model/state/layouts.h"
#include "model/state/placements.h"
#include "model/state/presentables.h"

/* Two host-accessible aliases read the bytes alike, so a write defines them for both. */
static void write_through(vkt_state *state, const vkt_extent *written, const vkt_extent *alias)
{
    if (!alias->region.resource->contents.count)
        return;
    vkt_state_change change =
        vkt_region_change(state, &alias->region, VKT_CHANGE_STATE, VKT_CAUSE_ALIAS);
    change.contents = VKT_CONTENTS_DEFINED;
    change.other = written->region.resource->id;
    vkt_contents_set(&alias->region, VKT_CONTENTS_DEFINED, vkt_state_tell(state, &change));
}

static void overwrite(vkt_state *state, const vkt_extent *written, const vkt_extent *victim,
                      vkt_cause cause)
{
    vkt_state_change change =
        vkt_region_change(state, &victim->region, VKT_CHANGE_ALIAS_WRITE, cause);
    change.contents = VKT_CONTENTS_ALIASED;
    change.other = written->region.resource->id;
    change.memory_offset = victim->begin;
    change.memory_size = victim->end - victim->begin;
    uint64_t stamp = vkt_state_tell(state, &change);
    victim->region.resource->was_overwritten = true;

    /* A host-accessible image loses only the bytes written, and a sparse one only their blocks. */
    bool is_image = victim->region.resource->is_image;
    if (victim->is_guess || (is_image && victim->is_host_accessible && !victim->is_whole))
        vkt_contents_spoil(state, &victim->region, written->region.resource, true);
    else
        vkt_contents_assume(&victim->region,
                            (vkt_contents_state){VKT_CONTENTS_ALIASED, stamp,
                                                 is_image ? VKT_STALE_YES : VKT_STALE_NO});
}

void vkt_alias_write_extent(vkt_state *state, const vkt_extent *written, vkt_clobber how,
                            vkt_cause cause)
{
    vkt_resource_state *writer = written->region.resource;
    if (!writer->alias_count)
        return;
    if (written->is_guess)
        how = VKT_CLOBBER_MAYBE;
    vkt_extents aliases =
        vkt_extents_in_memory(state, written->placement->allocation, written->begin, written->end);
    VKT_EACH (alias, aliases) {
        if (alias->region.resource == writer ||
            (writer->consistent_alias_count &&
             vkt_images_alias_consistently(written->placement, alias->placement)))
            continue;
        if (written->is_host_accessible && alias->is_host_accessible) {
            if (cause != VKT_CAUSE_BARRIER)
                write_through(state, written, alias);
        } else if (how == VKT_CLOBBER_WRITE) {
            overwrite(state, written, alias, cause);
        } else {
            vkt_contents_spoil(state, &alias->region, writer,
                               how == VKT_CLOBBER_MAYBE || alias->is_guess);
        }
    }
}

/* An attachment's load, draws and store are one write. */
static bool repeats_in_pass(const vkt_state *state, const vkt_region *region, vkt_cause cause)
{
    if (!state->pass || vkt_cause_family(cause) != VKT_CAUSE_ATTACHMENT)
        return false;
    const uint64_t words[] = {state->pass, region->range.mip, region->range.layer};
    uint64_t key = vkt_xxh3(words, sizeof words, 0);
    bool repeats = region->resource->clobbered_in_pass == key;
    region->resource->clobbered_in_pass = key;
    return repeats;
}

void vkt_alias_write(vkt_state *state, const vkt_region *region, vkt_clobber how, vkt_cause cause)
{
    if (!region->resource->alias_count || repeats_in_pass(state, region, cause))
        return;
    vkt_extents extents = vkt_extents_of_region(state, region);
    VKT_EACH (extent, extents)
        vkt_alias_write_extent(state, extent, how, cause);
}

void vkt_alias_copy_state(vkt_state *state, const vkt_region *region, const vkt_bound_range *from,
                          const vkt_bound_range *to)
{
    vkt_region source = *region;
    if (from->binding.plane)
        source.range.aspects &= from->binding.plane;
    vkt_region alias = {to->resource, source.range};
    if (from->binding.plane || to->binding.plane)
        alias.range.aspects = to->binding.plane ? to->binding.plane : VK_IMAGE_ASPECT_COLOR_BIT;
    alias.range.aspects &= to->resource->shape.aspects;
    if (!source.range.aspects || !alias.range.aspects)
        return;
    vkt_layouts_copy(state, &source, &alias);
    vkt_contents_copy(state, &source, &alias);
}

typedef struct sharing {
    vkt_state *state;
    const vkt_region *region;
    const vkt_bound_range *from;
} sharing;

static void share_with(void *context, vkt_range_node *node)
{
    const sharing *s = context;
    const vkt_bound_range *to = (const vkt_bound_range *)node;
    if (to->resource != s->from->resource && vkt_images_alias_consistently(s->from, to))
        vkt_alias_copy_state(s->state, s->region, s->from, to);
}

void vkt_alias_share(vkt_state *state, const vkt_region *region)
{
    vkt_presentables_share(state, region);
    if (!region->resource->consistent_alias_count)
        return;
    VKT_EACH (item, region->resource->placements) {
        const vkt_bound_range *from = *item;
        vkt_range_tree_visit(&from->allocation->placements, from->bytes.begin,
                             from->bytes.begin + 1, share_with, &(sharing){state, region, from});
    }
}
