#include "model/state/layouts.h"

#include "model/calls/zero_initialized.h"

/* A value of the map is the stamp that set it, two flags, and a code: the layout's place in
 * layout_codes plus 1, or 0 where there was no room. */
enum {
    CODE = 0xFF,
    USED = 0x100,
    UNKNOWN = 0x200,
    LAYOUT = CODE | UNKNOWN,
    STAMP_SHIFT = 16,
};

static const VkImageAspectFlags depth_and_stencil =
    VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;

static uint64_t code_of(vkt_state *state, uint32_t layout)
{
    for (size_t i = 0; i < state->layout_codes.count; i++)
        if (state->layout_codes.items[i] == layout)
            return i + 1;
    if (layout == VKT_LAYOUT_UNKNOWN || state->layout_codes.count == CODE)
        return 0;
    VKT_PUSH(state->layout_codes, layout);
    return state->layout_codes.count;
}

vkt_layout_state vkt_layouts_decode(const vkt_state *state, uint64_t value)
{
    uint64_t code = value & CODE;
    return (vkt_layout_state){code ? state->layout_codes.items[code - 1]
                                   : VK_IMAGE_LAYOUT_UNDEFINED,
                              value >> STAMP_SHIFT, !(value & USED), !code || value & UNKNOWN};
}

static uint32_t layout_of(const vkt_state *state, uint64_t value)
{
    vkt_layout_state found = vkt_layouts_decode(state, value);
    return found.is_unknown ? VKT_LAYOUT_UNKNOWN : found.layout;
}

bool vkt_layout_is_host_accessible(uint32_t layout)
{
    return layout == VK_IMAGE_LAYOUT_GENERAL || vkt_layout_is_initialized(layout) ||
           layout == VKT_LAYOUT_UNKNOWN;
}

/* Notes that the host can now reach the image, and says whether it can. */
static bool opens_to_host(vkt_resource_state *image, uint32_t layout)
{
    bool opens = vkt_layout_is_host_accessible(layout) && vkt_resource_is_linear(image->model);
    image->was_host_accessible |= opens;
    return opens;
}

void vkt_layouts_set(vkt_state *state, const vkt_region *region, vkt_layout_state layout)
{
    opens_to_host(region->resource, layout.is_unknown ? VKT_LAYOUT_UNKNOWN : layout.layout);
    vkt_region_set(region, &region->resource->layouts,
                   layout.stamp << STAMP_SHIFT | (layout.is_unused ? 0 : USED) |
                       (layout.is_unknown ? UNKNOWN : 0) | code_of(state, layout.layout));
}

void vkt_layouts_forget(vkt_state *state, const vkt_region *region)
{
    vkt_pieces pieces = vkt_region_pieces(state, region, &region->resource->layouts, LAYOUT);
    VKT_EACH (piece, pieces) {
        uint32_t last = vkt_layouts_decode(state, piece->value).layout;
        vkt_layouts_set(state, &piece->region, (vkt_layout_state){last, .is_unknown = true});
    }
}

/* Those of `aspects` for which the two layouts do not mean the same. */
static VkImageAspectFlags differing_aspects(VkImageAspectFlags aspects, VkImageLayout one,
                                            VkImageLayout other)
{
    VkImageAspectFlags differing = 0;
    for (; aspects && one != other; aspects &= aspects - 1) {
        VkImageAspectFlags aspect = aspects & -aspects;
        if (vkt_layout_canonical(one, aspect) != vkt_layout_canonical(other, aspect))
            differing |= aspect;
    }
    return differing;
}

void vkt_layouts_check(vkt_state *state, const vkt_region *region, const vkt_layout_claim *claim)
{
    if (!VKT_STATE_TELLS(state, fault))
        return;
    vkt_pieces pieces = vkt_region_pieces(state, region, &region->resource->layouts, LAYOUT);
    VKT_EACH (piece, pieces) {
        uint32_t found = layout_of(state, piece->value);
        bool is_presentable =
            claim->cause == VKT_CAUSE_PRESENT && found == VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR;
        if (found == VKT_LAYOUT_UNKNOWN || is_presentable)
            continue;
        piece->region.range.aspects =
            differing_aspects(piece->region.range.aspects, claim->layout, found);
        if (!piece->region.range.aspects)
            continue;
        vkt_state_fault fault = {VKT_FAULT_LAYOUT_MISMATCH,
                                 piece->region,
                                 claim->cause,
                                 piece->value >> STAMP_SHIFT,
                                 claim->is_unproven,
                                 .expected = claim->layout,
                                 .found = found,
                                 .barrier = claim->barrier};
        VKT_STATE_TELL(state, fault, &fault);
    }
}

void vkt_layouts_mark_used(vkt_state *state, const vkt_region *region)
{
    /* Depth and stencil must often move together, so a use of one justifies both. */
    vkt_region used = *region;
    if (used.range.aspects & depth_and_stencil)
        used.range.aspects = used.resource->shape.aspects;
    vkt_intervals *map = &used.resource->layouts;
    vkt_pieces pieces = vkt_region_pieces(state, &used, map, UINT64_MAX);
    VKT_EACH (piece, pieces)
        if (!(piece->value & USED))
            vkt_region_set(&piece->region, map, piece->value | USED);
}

static void report_unused(vkt_state *state, vkt_piece piece, VkImageLayout next, vkt_cause cause)
{
    uint32_t layout = layout_of(state, piece.value);
    if (piece.value & USED || layout == VKT_LAYOUT_UNKNOWN)
        return;
    piece.region.range.aspects = differing_aspects(piece.region.range.aspects, layout, next);
    if (!piece.region.range.aspects)
        return;
    vkt_state_fault fault = {VKT_FAULT_UNUSED_LAYOUT,    piece.region,     cause,
                             piece.value >> STAMP_SHIFT, .expected = next, .found = layout};
    VKT_STATE_TELL(state, fault, &fault);
}

static uint64_t latest_stamp(const vkt_state *state)
{
    return state->listener.latest_stamp ? state->listener.latest_stamp(state->listener.context) : 0;
}

static uint64_t tell_transition(vkt_state *state, const vkt_region *region, uint32_t from,
                                VkImageLayout to, vkt_cause cause)
{
    vkt_state_change change = vkt_region_change(state, region, VKT_CHANGE_TRANSITION, cause);
    change.old_layout = from;
    change.layout = to;
    state->transition_count++;
    return vkt_state_tell(state, &change);
}

void vkt_layouts_transition(vkt_state *state, const vkt_region *region, VkImageLayout claimed,
                            VkImageLayout layout, vkt_cause cause)
{
    vkt_intervals *map = &region->resource->layouts;
    vkt_pieces uses = vkt_region_pieces(state, region, map, LAYOUT | USED);
    VKT_EACH (piece, uses)
        report_unused(state, *piece, layout, cause);

    /* The trace does not show the host's reads. */
    uint64_t value = code_of(state, layout) | (opens_to_host(region->resource, layout) ? USED : 0);
    uint64_t first_stamp = 0;
    vkt_pieces pieces = uses.count == 1 ? uses : vkt_region_pieces(state, region, map, LAYOUT);
    VKT_EACH (piece, pieces) {
        uint32_t found = layout_of(state, piece->value);
        uint32_t old = found == VKT_LAYOUT_UNKNOWN ? claimed : found;
        if (old == layout) {
            if (found == VKT_LAYOUT_UNKNOWN)
                vkt_layouts_set(state, &piece->region,
                                (vkt_layout_state){layout, latest_stamp(state)});
            continue;
        }
        uint64_t stamp = tell_transition(state, &piece->region, old, layout, cause);
        /* One stamp for the whole barrier lets the runs of the map join again. */
        first_stamp = first_stamp ? first_stamp : stamp;
        vkt_region_set(&piece->region, map, first_stamp << STAMP_SHIFT | value);

        vkt_region renamed = piece->region;
        renamed.range.aspects &= ~differing_aspects(renamed.range.aspects, old, layout);
        if (renamed.range.aspects)
            vkt_region_set(&renamed, map, first_stamp << STAMP_SHIFT | value | USED);
    }
}

vkt_layout_state vkt_layouts_get(vkt_state *state, const vkt_region *region)
{
    vkt_pieces pieces = vkt_region_pieces(state, region, &region->resource->layouts, LAYOUT);
    return vkt_layouts_decode(state, pieces.count ? pieces.items[0].value : 0);
}

uint32_t vkt_layouts_first(vkt_state *state, const vkt_region *region, uint64_t *stamp)
{
    vkt_layout_state found = vkt_layouts_get(state, region);
    *stamp = found.stamp;
    return found.is_unknown ? VKT_LAYOUT_UNKNOWN : found.layout;
}

void vkt_layouts_copy(vkt_state *state, const vkt_region *from, const vkt_region *to)
{
    vkt_intervals *map = &to->resource->layouts;
    vkt_pieces pieces = vkt_region_pieces(state, from, &from->resource->layouts, UINT64_MAX);
    VKT_EACH (piece, pieces) {
        vkt_region alias = vkt_region_moved(&piece->region, from, to);
        vkt_pieces before = vkt_region_pieces(state, &alias, map, LAYOUT);
        if (before.count > 1 || (before.count && (before.items[0].value ^ piece->value) & LAYOUT)) {
            vkt_state_change change =
                vkt_region_change(state, &alias, VKT_CHANGE_STATE, VKT_CAUSE_ALIAS);
            change.layout = layout_of(state, piece->value);
            change.other = from->resource->id;
            vkt_state_tell(state, &change);
        }
        opens_to_host(to->resource, layout_of(state, piece->value));
        vkt_region_set(&alias, map, piece->value);
    }
}
