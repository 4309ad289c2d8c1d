#include "analyze/track/contents.h"

#include "analyze/track/findings.h"
#include "analyze/track/sync.h"

/* A value of the map is 0 where the contents are defined or unknown. Elsewhere it is the seq that
 * made them undefined, a vkt_staleness, a flag and a vkt_contents. */
enum {
    KIND = 0xF,
    UNPROVEN = 0x10,
    STALE_SHIFT = 5,
    STALE = 3 << STALE_SHIFT,
    SEQ_SHIFT = 16,
};

static uint64_t value_of(vkt_contents contents, uint64_t seq)
{
    bool is_defined = contents == VKT_CONTENTS_DEFINED || contents == VKT_CONTENTS_UNKNOWN;
    return is_defined ? 0 : seq << SEQ_SHIFT | contents;
}

static vkt_pieces pieces_of(vkt_analysis *a, const vkt_region *region, uint64_t mask)
{
    return vkt_region_pieces(a, region, &region->resource->contents, mask);
}

static void set_value(const vkt_region *region, uint64_t value)
{
    if (value || region->resource->contents.count)
        vkt_region_set(region, &region->resource->contents, value);
}

void vkt_contents_set(const vkt_region *region, vkt_contents contents, uint64_t seq)
{
    set_value(region, value_of(contents, seq));
}

/* Whether the resource can have been written in a way that leaves nothing in the trace. */
static bool has_unseen_writes(const vkt_analysis *a, const vkt_tracked *resource,
                              vkt_contents contents)
{
    if (resource->is_external || (resource->has_address && contents == VKT_CONTENTS_ALIASED))
        return true;
    if (!vkt_was_mapped(resource))
        return false;
    /* Writing the bytes that memory holds already, such as its first zeroes, changes nothing. */
    if (resource->was_host_accessible && contents != VKT_CONTENTS_ALIASED &&
        contents != VKT_CONTENTS_LOST)
        return true;
    return vkt_resource_is_linear(resource->model) && vkt_sync_awaits_host(a);
}

static void report_read(vkt_analysis *a, const vkt_piece *piece, vkt_cause cause, bool is_unproven)
{
    vkt_contents contents = piece->value & KIND;
    vkt_problem problem = {
        .kind = contents == VKT_CONTENTS_ALIASED ? VKT_ALIAS_READ_UNDEFINED
                : contents == VKT_CONTENTS_LOST  ? VKT_OWNERSHIP_MISSING_TRANSFER
                                                 : VKT_READ_UNDEFINED,
        .is_unproven = is_unproven || piece->value & UNPROVEN ||
                       has_unseen_writes(a, piece->region.resource, contents),
        .region = piece->region,
        .use = vkt_cause_family(cause),
        .cause_seq = piece->value >> SEQ_SHIFT,
    };
    const char *verb = cause == VKT_CAUSE_LOAD_OP     ? "loads"
                       : cause == VKT_CAUSE_OWNERSHIP ? "releases"
                                                      : "reads";
    vkt_finding *finding = vkt_findings_count(a, &problem);
    if (!finding)
        return;
    if (contents == VKT_CONTENTS_ALIASED)
        vkt_finding_explain(finding,
                            "{command} %s it, but its contents are undefined since {cause} wrote "
                            "the same memory through {other}",
                            verb);
    else if (contents == VKT_CONTENTS_LOST)
        vkt_finding_explain(finding,
                            "{command} %s it, but its contents belong to queue family {family}, "
                            "as of {cause}, and no release and acquire has transferred them",
                            verb);
    else if (contents == VKT_CONTENTS_DISCARDED)
        vkt_finding_explain(finding, "{command} %s it, but {cause} discarded its contents", verb);
    else
        vkt_finding_explain(finding, "{command} %s it, but nothing has written it since {cause}",
                            verb);
}

void vkt_contents_check_read(vkt_analysis *a, const vkt_resource_use *use)
{
    if (!use->region.resource->contents.count)
        return;
    vkt_pieces pieces = pieces_of(a, &use->region, KIND | UNPROVEN);
    bool any_defined = false;
    VKT_EACH (piece, pieces)
        any_defined |= !(piece->value & KIND);
    /* A shader that also writes may do so first. */
    bool is_unproven = use->flags & VKT_ACCESS_MAYBE ||
                       (use->flags & VKT_ACCESS_WRITE && use->cause == VKT_CAUSE_DESCRIPTOR);
    VKT_EACH (piece, pieces) {
        bool is_reached = use->reach == VKT_COVERS_ALL || !any_defined ||
                          (use->reach == VKT_COVERS_START && piece == pieces.items);
        if (piece->value & KIND)
            report_read(a, piece, use->cause, is_unproven || !is_reached);
    }
}

void vkt_contents_check_release(vkt_analysis *a, const vkt_region *region)
{
    vkt_pieces pieces = pieces_of(a, region, KIND | UNPROVEN);
    VKT_EACH (piece, pieces)
        if ((piece->value & KIND) == VKT_CONTENTS_LOST)
            report_read(a, piece, VKT_CAUSE_OWNERSHIP, false);
}

void vkt_contents_renew_layout(vkt_analysis *a, const vkt_region *region)
{
    vkt_pieces pieces = pieces_of(a, region, UINT64_MAX);
    VKT_EACH (piece, pieces)
        if (piece->value & STALE)
            set_value(&piece->region, piece->value & ~(uint64_t)STALE);
}

void vkt_contents_check_stale(vkt_analysis *a, const vkt_resource_use *use)
{
    if (!use->region.resource->contents.count)
        return;
    bool is_unproven = use->flags & VKT_ACCESS_MAYBE, any_stale = false;
    vkt_pieces pieces = pieces_of(a, &use->region, STALE);
    VKT_EACH (piece, pieces) {
        vkt_staleness staleness = (piece->value & STALE) >> STALE_SHIFT;
        if (!staleness)
            continue;
        any_stale = true;
        vkt_problem problem = {.kind = VKT_ALIAS_STALE_LAYOUT,
                               .is_unproven = is_unproven || staleness == VKT_STALE_MAYBE,
                               .region = piece->region,
                               .use = vkt_cause_family(use->cause),
                               .cause_seq = piece->value >> SEQ_SHIFT};
        VKT_REPORT(a, &problem,
                   "{command} uses it with no transition from VK_IMAGE_LAYOUT_UNDEFINED since "
                   "{cause} wrote the same memory through {other}");
    }
    /* One missing transition is one fault, however many uses follow. */
    if (any_stale && !is_unproven)
        vkt_contents_renew_layout(a, &use->region);
}

bool vkt_contents_are_stale(vkt_analysis *a, const vkt_region *region)
{
    vkt_pieces pieces = pieces_of(a, region, STALE);
    VKT_EACH (piece, pieces)
        if (!(piece->value & STALE))
            return false;
    return true;
}

bool vkt_contents_any_defined(vkt_analysis *a, const vkt_region *region)
{
    vkt_pieces pieces = pieces_of(a, region, KIND);
    VKT_EACH (piece, pieces)
        if (!(piece->value & KIND))
            return true;
    return false;
}

static uint64_t emit_change(vkt_analysis *a, const vkt_region *region, vkt_event_kind kind,
                            vkt_cause cause, vkt_contents contents, uint64_t other)
{
    vkt_event event = vkt_region_event(a, region, kind, cause);
    event.contents = contents;
    event.other = other;
    return vkt_emit(a, &event);
}

void vkt_contents_discard(vkt_analysis *a, const vkt_region *region, vkt_cause cause)
{
    vkt_pieces pieces = pieces_of(a, region, KIND | UNPROVEN);
    VKT_EACH (piece, pieces) {
        /* What is undefined already keeps its first reason, which is the more telling one. */
        vkt_contents contents = piece->value & KIND;
        if (contents == VKT_CONTENTS_ALIASED && !(piece->value & UNPROVEN)) {
            vkt_contents_renew_layout(a, &piece->region);
        } else if (contents != VKT_CONTENTS_UNWRITTEN && contents != VKT_CONTENTS_DISCARDED) {
            uint64_t seq =
                emit_change(a, &piece->region, VKT_EVENT_DISCARD, cause, VKT_CONTENTS_DISCARDED, 0);
            vkt_contents_set(&piece->region, VKT_CONTENTS_DISCARDED, seq);
        }
    }
}

void vkt_contents_lose(vkt_analysis *a, const vkt_region *region, uint64_t seq, bool is_unproven)
{
    vkt_pieces pieces = pieces_of(a, region, KIND);
    VKT_EACH (piece, pieces) {
        if (piece->value & KIND)
            continue;
        emit_change(a, &piece->region, VKT_EVENT_STATE, VKT_CAUSE_OWNERSHIP,
                    is_unproven ? VKT_CONTENTS_UNKNOWN : VKT_CONTENTS_LOST, 0);
        set_value(&piece->region, value_of(VKT_CONTENTS_LOST, seq) | (is_unproven ? UNPROVEN : 0));
    }
}

void vkt_contents_overwrite(const vkt_region *region, uint64_t seq, vkt_staleness staleness)
{
    set_value(region, value_of(VKT_CONTENTS_ALIASED, seq) | (uint64_t)staleness << STALE_SHIFT);
}

void vkt_contents_spoil(vkt_analysis *a, const vkt_region *region, const vkt_tracked *writer,
                        bool is_unproven)
{
    uint64_t flags = (is_unproven ? UNPROVEN : 0) |
                     (region->resource->is_image ? VKT_STALE_MAYBE << STALE_SHIFT : 0);
    vkt_pieces pieces = pieces_of(a, region, KIND);
    VKT_EACH (piece, pieces) {
        if (piece->value & KIND)
            continue;
        uint64_t seq =
            emit_change(a, &piece->region, VKT_EVENT_STATE, VKT_CAUSE_ALIAS,
                        is_unproven ? VKT_CONTENTS_UNKNOWN : VKT_CONTENTS_ALIASED, writer->id);
        set_value(&piece->region, value_of(VKT_CONTENTS_ALIASED, seq) | flags);
    }
}

void vkt_contents_host_write(vkt_analysis *a, const vkt_region *region, uint64_t seq)
{
    vkt_tracked *resource = region->resource;
    vkt_contents_set(region, VKT_CONTENTS_DEFINED, seq);
    if (resource->is_image || !resource->contents.count || resource->host_wrote_since_use)
        return;
    vkt_region whole = vkt_region_whole(resource);
    vkt_pieces pieces = pieces_of(a, &whole, UINT64_MAX);
    VKT_EACH (piece, pieces)
        if (piece->value)
            set_value(&piece->region, piece->value | UNPROVEN);
}

void vkt_contents_copy(vkt_analysis *a, const vkt_region *from, const vkt_region *to)
{
    vkt_pieces pieces = pieces_of(a, from, UINT64_MAX);
    VKT_EACH (piece, pieces) {
        vkt_region twin = vkt_region_moved(&piece->region, from, to);
        vkt_pieces before = pieces_of(a, &twin, KIND);
        vkt_contents contents = piece->value & KIND;
        if (before.count > 1 || (before.count && (before.items[0].value & KIND) != contents))
            emit_change(a, &twin, VKT_EVENT_STATE, VKT_CAUSE_ALIAS,
                        contents ? contents : VKT_CONTENTS_DEFINED, from->resource->id);
        set_value(&twin, piece->value);
    }
}
