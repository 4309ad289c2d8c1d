#include "analyze/track/layouts.h"

#include "analyze/track/findings.h"

#include <inttypes.h>

/* A value of the map is the seq that set it, a flag, and a code: 0 for an unknown layout, else its
 * place in layout_codes plus 1. */
enum {
    CODE = 0xFF,
    USED = 0x100,
    SEQ_SHIFT = 16,
    /* layout_history has a row for each layer, from a table of numbers. */
    MOST_LAYERS = 1 << 18,
};

static const VkImageAspectFlags depth_and_stencil =
    VK_IMAGE_ASPECT_DEPTH_BIT | VK_IMAGE_ASPECT_STENCIL_BIT;

static uint64_t code_of(vkt_analysis *a, uint32_t layout)
{
    for (size_t i = 0; i < a->layout_codes.count; i++)
        if (a->layout_codes.items[i] == layout)
            return i + 1;
    if (layout == VKT_EVENT_NONE || a->layout_codes.count == CODE)
        return 0;
    VKT_PUSH(a->layout_codes, layout);
    return a->layout_codes.count;
}

static uint32_t layout_of(const vkt_analysis *a, uint64_t value)
{
    return value & CODE ? a->layout_codes.items[(value & CODE) - 1] : VKT_EVENT_NONE;
}

bool vkt_layout_is_host_accessible(uint32_t layout)
{
    return layout == VK_IMAGE_LAYOUT_GENERAL || layout == VK_IMAGE_LAYOUT_PREINITIALIZED ||
           layout == VKT_EVENT_NONE;
}

/* Notes that the host can now reach the image, and says whether it can. */
static bool opens_to_host(vkt_tracked *image, uint32_t layout)
{
    bool opens = vkt_layout_is_host_accessible(layout) && vkt_resource_is_linear(image->model);
    image->was_host_accessible |= opens;
    return opens;
}

void vkt_layouts_assume(vkt_analysis *a, const vkt_region *region, uint32_t layout, uint64_t seq)
{
    opens_to_host(region->resource, layout);
    vkt_region_set(region, &region->resource->layouts,
                   seq << SEQ_SHIFT | USED | code_of(a, layout));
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

static const char *claimant(vkt_cause cause)
{
    switch (cause) {
    case VKT_CAUSE_BARRIER:
    case VKT_CAUSE_EVENT:
        return "{command} gives the old layout as";
    case VKT_CAUSE_RENDER_PASS_BEGIN:
        return "{command} gives the attachment's initial layout as";
    case VKT_CAUSE_DESCRIPTOR:
        return "{command} uses a descriptor that expects";
    default:
        return "{command} expects";
    }
}

void vkt_layouts_check(vkt_analysis *a, const vkt_region *region, const vkt_layout_claim *claim)
{
    vkt_pieces pieces = vkt_region_pieces(a, region, &region->resource->layouts, CODE);
    VKT_EACH (piece, pieces) {
        uint32_t found = layout_of(a, piece->value);
        bool is_presentable =
            claim->cause == VKT_CAUSE_PRESENT && found == VK_IMAGE_LAYOUT_SHARED_PRESENT_KHR;
        if (found == VKT_EVENT_NONE || is_presentable)
            continue;
        piece->region.range.aspects =
            differing_aspects(piece->region.range.aspects, claim->layout, found);
        if (!piece->region.range.aspects)
            continue;
        vkt_problem problem = {.kind = VKT_LAYOUT_MISMATCH,
                               .vuid = claim->vuid,
                               .is_unproven = claim->is_unproven,
                               .region = piece->region,
                               .use = claim->cause,
                               .has_layouts = true,
                               .expected = claim->layout,
                               .found = found,
                               .cause_seq = piece->value >> SEQ_SHIFT};
        VKT_REPORT(a, &problem, "%s %s, but it is in %s since {cause}", claimant(claim->cause),
                   VKT_ENUM_NAME(VkImageLayout, claim->layout),
                   VKT_ENUM_NAME(VkImageLayout, (int32_t)found));
    }
}

void vkt_layouts_mark_used(vkt_analysis *a, const vkt_region *region)
{
    /* Depth and stencil must often move together, so a use of one justifies both. */
    vkt_region used = *region;
    if (used.range.aspects & depth_and_stencil)
        used.range.aspects = used.resource->shape.aspects;
    vkt_intervals *map = &used.resource->layouts;
    vkt_pieces pieces = vkt_region_pieces(a, &used, map, UINT64_MAX);
    VKT_EACH (piece, pieces)
        if (!(piece->value & USED))
            vkt_region_set(&piece->region, map, piece->value | USED);
}

static void report_unused(vkt_analysis *a, vkt_piece piece, VkImageLayout next, vkt_cause cause)
{
    uint32_t layout = layout_of(a, piece.value);
    if (piece.value & USED || layout == VKT_EVENT_NONE)
        return;
    piece.region.range.aspects = differing_aspects(piece.region.range.aspects, layout, next);
    if (!piece.region.range.aspects)
        return;
    vkt_problem problem = {.kind = VKT_REDUNDANT_TRANSITION,
                           .region = piece.region,
                           .use = cause,
                           .has_layouts = true,
                           .expected = next,
                           .found = layout,
                           .cause_seq = piece.value >> SEQ_SHIFT};
    VKT_REPORT(a, &problem, "{command} moves it to %s, and nothing has used it in %s since {cause}",
               VKT_ENUM_NAME(VkImageLayout, next), VKT_ENUM_NAME(VkImageLayout, (int32_t)layout));
}

/* Returns the event's seq. */
static uint64_t record_transition(vkt_analysis *a, const vkt_region *region, uint32_t from,
                                  VkImageLayout to, vkt_cause cause)
{
    if ((uint64_t)region->range.layer + region->range.layers > MOST_LAYERS)
        vkt_fail(a->error, VKT_BAD_INPUT,
                 "%s: call %" PRIu64
                 " changes the layout of more than %d layers, which is the limit",
                 a->summary->path, a->call, MOST_LAYERS);
    vkt_event event = vkt_region_event(a, region, VKT_EVENT_TRANSITION, cause);
    event.old_layout = from;
    event.layout = to;
    if (a->error->status)
        return 0;
    a->frame.transitions += vkt_region_subresources(region);
    region->resource->transitions += vkt_region_subresources(region);
    return vkt_emit(a, &event);
}

void vkt_layouts_transition(vkt_analysis *a, const vkt_region *region, VkImageLayout claimed,
                            VkImageLayout layout, vkt_cause cause)
{
    vkt_intervals *map = &region->resource->layouts;
    vkt_pieces uses = vkt_region_pieces(a, region, map, CODE | USED);
    VKT_EACH (piece, uses)
        report_unused(a, *piece, layout, cause);

    /* The trace does not show the host's reads. */
    uint64_t value = code_of(a, layout) | (opens_to_host(region->resource, layout) ? USED : 0);
    uint64_t first_seq = 0;
    vkt_pieces pieces = uses.count == 1 ? uses : vkt_region_pieces(a, region, map, CODE);
    VKT_EACH (piece, pieces) {
        uint32_t old = piece->value & CODE ? layout_of(a, piece->value) : claimed;
        if (old == layout) {
            if (!(piece->value & CODE))
                vkt_layouts_assume(a, &piece->region, layout, vkt_history_next_seq(a->history) - 1);
            continue;
        }
        uint64_t seq = record_transition(a, &piece->region, old, layout, cause);
        /* One seq for the whole barrier lets the runs of the map join again. */
        first_seq = first_seq ? first_seq : seq;
        vkt_region_set(&piece->region, map, first_seq << SEQ_SHIFT | value);

        vkt_region renamed = piece->region;
        renamed.range.aspects &= ~differing_aspects(renamed.range.aspects, old, layout);
        if (renamed.range.aspects)
            vkt_region_set(&renamed, map, first_seq << SEQ_SHIFT | value | USED);
    }
}

uint32_t vkt_layouts_first(vkt_analysis *a, const vkt_region *region, uint64_t *seq)
{
    vkt_pieces pieces = vkt_region_pieces(a, region, &region->resource->layouts, CODE);
    uint64_t value = pieces.count ? pieces.items[0].value : 0;
    *seq = value >> SEQ_SHIFT;
    return layout_of(a, value);
}

void vkt_layouts_copy(vkt_analysis *a, const vkt_region *from, const vkt_region *to)
{
    vkt_intervals *map = &to->resource->layouts;
    vkt_pieces pieces = vkt_region_pieces(a, from, &from->resource->layouts, UINT64_MAX);
    VKT_EACH (piece, pieces) {
        vkt_region twin = vkt_region_moved(&piece->region, from, to);
        vkt_pieces before = vkt_region_pieces(a, &twin, map, CODE);
        if (before.count > 1 || (before.count && (before.items[0].value ^ piece->value) & CODE)) {
            vkt_event event = vkt_region_event(a, &twin, VKT_EVENT_STATE, VKT_CAUSE_ALIAS);
            event.layout = layout_of(a, piece->value);
            event.other = from->resource->id;
            vkt_emit(a, &event);
        }
        opens_to_host(to->resource, layout_of(a, piece->value));
        vkt_region_set(&twin, map, piece->value);
    }
}
