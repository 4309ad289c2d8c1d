#include "analyze/track/ownership.h"

#include "analyze/track/contents.h"
#include "analyze/track/findings.h"

#include <inttypes.h>

/* A value of the map is 0 for nobody, the owning family plus 1, or this flag and a release's seq.
 */
#define RELEASED (UINT64_C(1) << 63)

enum {
    MOST_SCATTERED = 256
};

static vkt_pieces owners_of(vkt_analysis *a, const vkt_region *region)
{
    return vkt_region_pieces(a, region, &region->resource->owners, UINT64_MAX);
}

static const vkt_release *release_of(const vkt_tracked *resource, uint64_t value)
{
    /* They are in the order of their seq. */
    size_t low = 0, high = value & RELEASED ? resource->releases.count : 0;
    while (low < high) {
        size_t middle = (low + high) / 2;
        const vkt_release *release = &resource->releases.items[middle];
        if (release->seq == (value & ~RELEASED))
            return release;
        if (release->seq < (value & ~RELEASED))
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

static uint32_t family_of(const vkt_tracked *resource, uint64_t value)
{
    const vkt_release *release = release_of(resource, value);
    return release ? release->from : (uint32_t)(value - 1);
}

/* The event at which the family of `value` last had the resource. */
static uint64_t last_held(const vkt_tracked *resource, uint64_t value)
{
    return value & RELEASED ? value & ~RELEASED
                            : resource->held_seqs[(value - 1) % VKT_FAMILY_SLOTS];
}

void vkt_ownership_assume_owner(const vkt_region *region, uint32_t family, uint64_t seq)
{
    region->resource->held_seqs[family % VKT_FAMILY_SLOTS] = seq;
    vkt_region_set(region, &region->resource->owners, (uint64_t)family + 1);
}

static void take_piece(vkt_analysis *a, const vkt_piece *piece, bool needs_contents)
{
    vkt_tracked *resource = piece->region.resource;
    /* A trimmed trace leaves out the owner of a buffer that only shaders and draws have used. */
    bool is_owned_already = !piece->value && !resource->is_image && a->summary->is_trimmed &&
                            resource->model->object.created_frame < a->summary->frames.first;
    vkt_event event = vkt_region_event(
        a, &piece->region, is_owned_already ? VKT_EVENT_STATE : VKT_EVENT_IMPLICIT_ACQUIRE,
        VKT_CAUSE_OWNERSHIP);
    event.from_family = family_of(resource, piece->value);
    event.to_family = a->queue->family;
    vkt_ownership_assume_owner(&piece->region, a->queue->family, vkt_emit(a, &event));
    /* The host's writes belong to no family, and may have replaced what the last owner had. */
    if (piece->value && needs_contents)
        vkt_contents_lose(a, &piece->region, last_held(resource, piece->value),
                          resource->host_wrote_since_use || resource->has_coarse_owners);
}

static bool is_exclusive(const vkt_analysis *a, const vkt_tracked *resource)
{
    return a->queue && !resource->model->is_concurrent;
}

/* A ring buffer is used in more small ranges than are worth telling apart. */
static bool is_scattered(const vkt_tracked *buffer, uint32_t family)
{
    if (buffer->owners.count != MOST_SCATTERED)
        return false;
    VKT_EACH (run, buffer->owners)
        if (run->value != (uint64_t)family + 1)
            return false;
    return true;
}

void vkt_ownership_take(vkt_analysis *a, const vkt_region *region, bool needs_contents)
{
    vkt_tracked *resource = region->resource;
    if (!is_exclusive(a, resource))
        return;
    /* With no other family to claim the rest, one row says all there is to say of a buffer. */
    vkt_region taken = *region;
    if (!resource->is_image && resource->device->has_one_family && !resource->owners.count)
        taken = vkt_region_whole(resource);
    if (!resource->is_image && is_scattered(resource, a->queue->family)) {
        taken = vkt_region_whole(resource);
        resource->owners.count = 0;
        resource->has_coarse_owners = true;
    }
    vkt_pieces pieces = owners_of(a, &taken);
    VKT_EACH (piece, pieces)
        if (piece->value != (uint64_t)a->queue->family + 1)
            take_piece(a, piece, needs_contents);
}

/* A use that may not reach another family's part must not take it away. */
static void use_loosely(vkt_analysis *a, const vkt_resource_use *use, const vkt_pieces *pieces)
{
    vkt_tracked *resource = use->region.resource;
    VKT_EACH (piece, *pieces) {
        if (!piece->value && !(use->flags & VKT_ACCESS_MAYBE))
            take_piece(a, piece, false);
        if (!piece->value || piece->value == (uint64_t)a->queue->family + 1 ||
            !(use->flags & VKT_ACCESS_READ) || !vkt_contents_any_defined(a, &piece->region))
            continue;
        vkt_problem problem = {.kind = VKT_OWNERSHIP_MISSING_TRANSFER,
                               .is_unproven = true,
                               .region = piece->region,
                               .use = vkt_cause_family(use->cause)};
        VKT_REPORT(a, &problem,
                   "{command} reads it on queue family %" PRIu32
                   ", but its contents belong to queue family %" PRIu32,
                   a->queue->family, family_of(resource, piece->value));
    }
}

/* A draw reads a buffer that only another family has written. Wherever in its range it reads, it
 * finds nothing of its own, so the bytes that nobody owned count as lost too. */
static void lose_unowned(vkt_analysis *a, const vkt_resource_use *use, const vkt_pieces *before)
{
    const vkt_tracked *resource = use->region.resource;
    if (resource->is_image || use->reach == VKT_COVERS_ALL || !(use->flags & VKT_ACCESS_READ) ||
        vkt_was_mapped(resource))
        return;
    VKT_EACH (piece, *before)
        if (piece->value)
            vkt_contents_lose(a, &use->region, last_held(resource, piece->value), false);
}

void vkt_ownership_use(vkt_analysis *a, const vkt_resource_use *use)
{
    vkt_tracked *resource = use->region.resource;
    if (is_exclusive(a, resource)) {
        vkt_pieces pieces = owners_of(a, &use->region);
        size_t own = 0;
        VKT_EACH (piece, pieces)
            own += piece->value == (uint64_t)a->queue->family + 1;
        bool is_loose = use->flags & VKT_ACCESS_MAYBE || (own && use->reach != VKT_COVERS_ALL);
        bool replaces = use->flags & VKT_ACCESS_WHOLE && !(use->flags & VKT_ACCESS_READ);
        if (own < pieces.count && is_loose) {
            use_loosely(a, use, &pieces);
        } else if (own < pieces.count) {
            vkt_ownership_take(a, &use->region, !replaces);
            lose_unowned(a, use, &pieces);
        }
    }
    if (a->queue)
        resource->host_wrote_since_use = false;
}

/* Forgets the releases that no part of the resource waits on any more. */
static void sweep_releases(vkt_tracked *resource)
{
    vkt_map waiting = {0};
    VKT_EACH (run, resource->owners)
        vkt_map_put(&waiting, run->value, resource);
    size_t kept = 0;
    VKT_EACH (release, resource->releases)
        if (vkt_map_get(&waiting, RELEASED | release->seq))
            resource->releases.items[kept++] = *release;
    resource->releases.count = kept;
    vkt_map_free(&waiting);
}

void vkt_ownership_assume_release(vkt_tracked *resource, const vkt_release *release)
{
    if (resource->releases.count > 2 * resource->owners.count + 8)
        sweep_releases(resource);
    VKT_PUSH(resource->releases, *release);
    vkt_region_set(&(vkt_region){resource, release->range}, &resource->owners,
                   RELEASED | release->seq);
}

static uint64_t emit_transfer(vkt_analysis *a, const vkt_region *region, vkt_event_kind kind,
                              const vkt_release *transfer)
{
    vkt_event event = vkt_region_event(a, region, kind, VKT_CAUSE_BARRIER);
    event.from_family = transfer->from;
    event.to_family = transfer->to;
    if (vkt_family_is_external(transfer->from))
        event.contents = VKT_CONTENTS_UNKNOWN;
    return vkt_emit(a, &event);
}

void vkt_ownership_release(vkt_analysis *a, vkt_tracked *resource, const vkt_release *release)
{
    vkt_release waiting = *release;
    waiting.seq =
        emit_transfer(a, &(vkt_region){resource, release->range}, VKT_EVENT_RELEASE, release);
    vkt_ownership_assume_release(resource, &waiting);
}

static void explain_unmatched(vkt_finding *finding, const vkt_release *acquire,
                              const vkt_release *release)
{
    if (!release)
        vkt_finding_explain(finding,
                            "{command} acquires it from queue family %" PRIu32
                            ", which has not released it",
                            acquire->from);
    else if (release->from != acquire->from || release->to != acquire->to)
        vkt_finding_explain(finding,
                            "{command} transfers it from queue family %" PRIu32 " to %" PRIu32
                            ", but {cause} released it from %" PRIu32 " to %" PRIu32,
                            acquire->from, acquire->to, release->from, release->to);
    else if (!vkt_ranges_equal(&release->range, &acquire->range))
        vkt_finding_explain(finding, "{command} acquires %s, but {cause} released %s",
                            vkt_event_range_text(&acquire->range).text,
                            vkt_event_range_text(&release->range).text);
    else
        vkt_finding_explain(finding,
                            "{command} acquires it with the layouts %s to %s, but {cause} released "
                            "it with %s to %s",
                            VKT_ENUM_NAME(VkImageLayout, acquire->old_layout),
                            VKT_ENUM_NAME(VkImageLayout, acquire->new_layout),
                            VKT_ENUM_NAME(VkImageLayout, release->old_layout),
                            VKT_ENUM_NAME(VkImageLayout, release->new_layout));
}

static bool matches(const vkt_release *release, const vkt_release *acquire)
{
    if (!release || release->from != acquire->from || release->to != acquire->to)
        return false;
    return release->is_before_trim || (vkt_ranges_equal(&release->range, &acquire->range) &&
                                       release->old_layout == acquire->old_layout &&
                                       release->new_layout == acquire->new_layout);
}

static bool check_acquire(vkt_analysis *a, const vkt_region *region, const vkt_release *acquire)
{
    vkt_pieces pieces = owners_of(a, region);
    VKT_EACH (piece, pieces) {
        const vkt_release *release = release_of(region->resource, piece->value);
        if (matches(release, acquire))
            continue;
        vkt_problem problem = {.kind = VKT_OWNERSHIP_UNMATCHED,
                               .region = piece->region,
                               .use = VKT_CAUSE_BARRIER,
                               .cause_seq = release ? release->seq : 0};
        vkt_finding *finding = vkt_findings_count(a, &problem);
        if (finding)
            explain_unmatched(finding, acquire, release);
        return false;
    }
    return true;
}

bool vkt_ownership_acquire(vkt_analysis *a, vkt_tracked *resource, const vkt_release *acquire)
{
    vkt_region region = {resource, acquire->range};
    /* An external owner's release is not in the trace. */
    bool is_external = vkt_family_is_external(acquire->from);
    bool is_matched = !is_external && check_acquire(a, &region, acquire);
    uint64_t seq = emit_transfer(a, &region, VKT_EVENT_ACQUIRE, acquire);
    if (is_external)
        vkt_contents_set(&region, VKT_CONTENTS_UNKNOWN, seq);
    vkt_ownership_assume_owner(&region, acquire->to, seq);
    a->frame.transfers++;
    return is_matched;
}
