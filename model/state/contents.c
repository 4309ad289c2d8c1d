#include "model/state/contents.h"

/* A value of the map is 0 where the contents are defined or unknown. Elsewhere it is the stamp that
 * made them undefined, a vkt_staleness, a flag and a vkt_contents. */
enum {
    KIND = 0xF,
    UNPROVEN = 0x10,
    STALE_SHIFT = 5,
    STALE = 3 << STALE_SHIFT,
    STAMP_SHIFT = 16,
};

static uint64_t value_of(vkt_contents contents, uint64_t stamp)
{
    bool is_defined = contents == VKT_CONTENTS_DEFINED || contents == VKT_CONTENTS_UNKNOWN;
    return is_defined ? 0 : stamp << STAMP_SHIFT | contents;
}

static vkt_pieces pieces_of(vkt_state *state, const vkt_region *region, uint64_t mask)
{
    return vkt_region_pieces(state, region, &region->resource->contents, mask);
}

/* Ownership and aliases treat a buffer's unwritten bytes like its others, as a trim does. */
static bool is_undefined(const vkt_piece *piece)
{
    vkt_contents kind = piece->value & KIND;
    return kind && (piece->region.resource->is_image || kind != VKT_CONTENTS_UNWRITTEN);
}

static void set_value(const vkt_region *region, uint64_t value)
{
    if (value || region->resource->contents.count)
        vkt_region_set(region, &region->resource->contents, value);
}

void vkt_contents_set(const vkt_region *region, vkt_contents contents, uint64_t stamp)
{
    set_value(region, value_of(contents, stamp));
}

void vkt_contents_bind(vkt_state *state, const vkt_bound_range *placement)
{
    vkt_resource_state *buffer = placement->resource;
    const vkt_allocation_state *allocation = placement->allocation;
    if (!state->listener.is_exact || state->summary->is_trimmed || buffer->is_image ||
        buffer->is_external || buffer->model->is_sparse || allocation->was_mapped ||
        allocation->model->is_zeroed || placement->bytes.begin < allocation->used_end)
        return;
    vkt_region whole = vkt_region_whole(buffer);
    vkt_contents_set(&whole, VKT_CONTENTS_UNWRITTEN, buffer->created_stamp);
    buffer->is_new_buffer = true;
}

/* Buffers are read beside what they hold all the time, so only a certain case is told. */
static bool reads_unwritten_bytes(const vkt_state *state, const vkt_resource_use *use,
                                  bool any_written)
{
    const vkt_resource_state *buffer = use->region.resource;
    return !vkt_was_mapped(buffer) && !(buffer->has_address && state->has_unresolved_writes) &&
           !(use->flags & (VKT_ACCESS_MAYBE | VKT_ACCESS_WRITE | VKT_ACCESS_ALSO_WRITTEN)) &&
           use->cause != VKT_CAUSE_STRUCTURE &&
           (use->reach == VKT_COVERS_ALL || use->flags & VKT_ACCESS_EXACT || !any_written);
}

vkt_contents_state vkt_contents_decode(uint64_t value)
{
    return (vkt_contents_state){value & KIND ? value & KIND : VKT_CONTENTS_DEFINED,
                                value >> STAMP_SHIFT, (value & STALE) >> STALE_SHIFT,
                                value & UNPROVEN};
}

void vkt_contents_assume(const vkt_region *region, vkt_contents_state contents)
{
    uint64_t value = value_of(contents.kind, contents.stamp);
    if (value)
        value |=
            (uint64_t)contents.staleness << STALE_SHIFT | (contents.is_unproven ? UNPROVEN : 0);
    set_value(region, value);
}

bool vkt_contents_may_be_written_unseen(const vkt_resource_state *resource, vkt_contents contents)
{
    if (resource->is_external || (resource->has_address && contents == VKT_CONTENTS_ALIASED))
        return true;
    /* Writing the bytes that memory holds already, such as its first zeroes, changes nothing. */
    return vkt_was_mapped(resource) && resource->was_host_accessible &&
           contents != VKT_CONTENTS_ALIASED && contents != VKT_CONTENTS_LOST;
}

static void report_read(vkt_state *state, const vkt_piece *piece, vkt_cause cause, bool is_unproven)
{
    const vkt_resource_state *resource = piece->region.resource;
    vkt_contents_state contents = vkt_contents_decode(piece->value);
    vkt_state_fault fault = {
        VKT_FAULT_UNDEFINED_READ,
        piece->region,
        cause,
        contents.stamp,
        .is_unproven = is_unproven || contents.is_unproven ||
                       vkt_contents_may_be_written_unseen(resource, contents.kind),
        .needs_host_order = vkt_was_mapped(resource) && vkt_resource_is_linear(resource->model),
        .contents = contents.kind};
    VKT_STATE_TELL(state, fault, &fault);
}

void vkt_contents_check_read(vkt_state *state, const vkt_resource_use *use)
{
    if (!use->region.resource->contents.count || !VKT_STATE_TELLS(state, fault))
        return;
    vkt_pieces pieces = pieces_of(state, &use->region, KIND | UNPROVEN);
    bool any_defined = false, any_written = false;
    VKT_EACH (piece, pieces) {
        any_defined |= !is_undefined(piece);
        any_written |= !(piece->value & KIND);
    }
    /* A shader that also writes may do so first. */
    bool is_unproven = use->flags & (VKT_ACCESS_MAYBE | VKT_ACCESS_ALSO_WRITTEN) ||
                       (use->flags & VKT_ACCESS_WRITE && use->cause == VKT_CAUSE_DESCRIPTOR);
    VKT_EACH (piece, pieces) {
        bool is_reached = use->reach == VKT_COVERS_ALL || !any_defined ||
                          (use->reach == VKT_COVERS_START && piece == pieces.items);
        if (!use->region.resource->is_image && (piece->value & KIND) == VKT_CONTENTS_UNWRITTEN) {
            if (reads_unwritten_bytes(state, use, any_written))
                report_read(state, piece, use->cause, false);
        } else if (piece->value & KIND) {
            report_read(state, piece, use->cause, is_unproven || !is_reached);
        }
    }
}

void vkt_contents_check_release(vkt_state *state, const vkt_region *region)
{
    vkt_pieces pieces = pieces_of(state, region, KIND | UNPROVEN);
    VKT_EACH (piece, pieces)
        if ((piece->value & KIND) == VKT_CONTENTS_LOST)
            report_read(state, piece, VKT_CAUSE_OWNERSHIP, false);
}

void vkt_contents_renew_layout(vkt_state *state, const vkt_region *region)
{
    vkt_pieces pieces = pieces_of(state, region, UINT64_MAX);
    VKT_EACH (piece, pieces)
        if (piece->value & STALE)
            set_value(&piece->region, piece->value & ~(uint64_t)STALE);
}

void vkt_contents_check_stale(vkt_state *state, const vkt_resource_use *use)
{
    if (!use->region.resource->contents.count)
        return;
    bool is_unproven = use->flags & VKT_ACCESS_MAYBE, any_stale = false;
    vkt_pieces pieces = pieces_of(state, &use->region, STALE);
    VKT_EACH (piece, pieces) {
        vkt_staleness staleness = (piece->value & STALE) >> STALE_SHIFT;
        if (!staleness)
            continue;
        any_stale = true;
        vkt_state_fault fault = {VKT_FAULT_STALE_LAYOUT, piece->region, use->cause,
                                 piece->value >> STAMP_SHIFT,
                                 is_unproven || staleness == VKT_STALE_MAYBE};
        VKT_STATE_TELL(state, fault, &fault);
    }
    /* One missing transition is one fault, however many uses follow. */
    if (any_stale && !is_unproven)
        vkt_contents_renew_layout(state, &use->region);
}

bool vkt_contents_are_stale(vkt_state *state, const vkt_region *region)
{
    vkt_pieces pieces = pieces_of(state, region, STALE);
    VKT_EACH (piece, pieces)
        if (!(piece->value & STALE))
            return false;
    return true;
}

bool vkt_contents_any_defined(vkt_state *state, const vkt_region *region)
{
    vkt_pieces pieces = pieces_of(state, region, KIND);
    VKT_EACH (piece, pieces)
        if (!is_undefined(piece))
            return true;
    return false;
}

static uint64_t tell_change(vkt_state *state, const vkt_region *region, vkt_change_kind kind,
                            vkt_cause cause, vkt_contents contents, uint64_t other)
{
    vkt_state_change change = vkt_region_change(state, region, kind, cause);
    change.contents = contents;
    change.other = other;
    return vkt_state_tell(state, &change);
}

void vkt_contents_discard(vkt_state *state, const vkt_region *region, vkt_cause cause)
{
    vkt_pieces pieces = pieces_of(state, region, KIND | UNPROVEN);
    VKT_EACH (piece, pieces) {
        /* What is undefined already keeps its first reason, which says more. */
        vkt_contents contents = piece->value & KIND;
        if (contents == VKT_CONTENTS_ALIASED && !(piece->value & UNPROVEN)) {
            vkt_contents_renew_layout(state, &piece->region);
        } else if (contents != VKT_CONTENTS_UNWRITTEN && contents != VKT_CONTENTS_DISCARDED) {
            uint64_t stamp = tell_change(state, &piece->region, VKT_CHANGE_DISCARD, cause,
                                         VKT_CONTENTS_DISCARDED, 0);
            vkt_contents_set(&piece->region, VKT_CONTENTS_DISCARDED, stamp);
        }
    }
}

void vkt_contents_lose(vkt_state *state, const vkt_region *region, uint64_t stamp, bool is_unproven)
{
    vkt_pieces pieces = pieces_of(state, region, KIND);
    VKT_EACH (piece, pieces) {
        if (is_undefined(piece))
            continue;
        region->resource->is_new_buffer = false;
        tell_change(state, &piece->region, VKT_CHANGE_STATE, VKT_CAUSE_OWNERSHIP,
                    is_unproven ? VKT_CONTENTS_UNKNOWN : VKT_CONTENTS_LOST, 0);
        set_value(&piece->region,
                  value_of(VKT_CONTENTS_LOST, stamp) | (is_unproven ? UNPROVEN : 0));
    }
}

void vkt_contents_spoil(vkt_state *state, const vkt_region *region,
                        const vkt_resource_state *writer, bool is_unproven)
{
    uint64_t flags = (is_unproven ? UNPROVEN : 0) |
                     (region->resource->is_image ? VKT_STALE_MAYBE << STALE_SHIFT : 0);
    vkt_pieces pieces = pieces_of(state, region, KIND);
    VKT_EACH (piece, pieces) {
        if (is_undefined(piece))
            continue;
        uint64_t stamp =
            tell_change(state, &piece->region, VKT_CHANGE_STATE, VKT_CAUSE_ALIAS,
                        is_unproven ? VKT_CONTENTS_UNKNOWN : VKT_CONTENTS_ALIASED, writer->id);
        set_value(&piece->region, value_of(VKT_CONTENTS_ALIASED, stamp) | flags);
    }
}

void vkt_contents_host_write(vkt_state *state, const vkt_region *region, uint64_t stamp)
{
    vkt_resource_state *resource = region->resource;
    if (resource->is_new_buffer && !resource->alias_count && !resource->was_overwritten)
        resource->contents.count = 0;
    vkt_contents_set(region, VKT_CONTENTS_DEFINED, stamp);
    if (resource->is_image || !resource->contents.count || resource->host_wrote_since_use)
        return;
    vkt_region whole = vkt_region_whole(resource);
    vkt_pieces pieces = pieces_of(state, &whole, UINT64_MAX);
    VKT_EACH (piece, pieces)
        if (piece->value)
            set_value(&piece->region, piece->value | UNPROVEN);
}

void vkt_contents_copy(vkt_state *state, const vkt_region *from, const vkt_region *to)
{
    vkt_pieces pieces = pieces_of(state, from, UINT64_MAX);
    VKT_EACH (piece, pieces) {
        vkt_region alias = vkt_region_moved(&piece->region, from, to);
        vkt_pieces before = pieces_of(state, &alias, KIND);
        vkt_contents contents = piece->value & KIND;
        if (before.count > 1 || (before.count && (before.items[0].value & KIND) != contents))
            tell_change(state, &alias, VKT_CHANGE_STATE, VKT_CAUSE_ALIAS,
                        contents ? contents : VKT_CONTENTS_DEFINED, from->resource->id);
        set_value(&alias, piece->value);
    }
}
