#include "model/state/ownership.h"

#include "base/map.h"
#include "model/state/contents.h"

/* A value of the map is 0 for nobody, the owning family plus 1, or this flag and a release's
 * serial.
 */
#define RELEASED (UINT64_C(1) << 63)

enum {
    MOST_SCATTERED = 256
};

static vkt_pieces owners_of(vkt_state *state, const vkt_region *region)
{
    return vkt_region_pieces(state, region, &region->resource->owners, UINT64_MAX);
}

const vkt_ownership_transfer *vkt_ownership_release_of(const vkt_resource_state *resource,
                                                       uint64_t value)
{
    /* They are in the order of their serial. */
    size_t low = 0, high = value & RELEASED ? resource->releases.count : 0;
    while (low < high) {
        size_t middle = (low + high) / 2;
        const vkt_ownership_transfer *release = &resource->releases.items[middle];
        if (release->serial == (value & ~RELEASED))
            return release;
        if (release->serial < (value & ~RELEASED))
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

uint32_t vkt_ownership_family_of(const vkt_resource_state *resource, uint64_t value)
{
    const vkt_ownership_transfer *release = vkt_ownership_release_of(resource, value);
    return release ? release->from : (uint32_t)(value - 1);
}

/* The stamp at which the family of `value` last had the resource. */
static uint64_t last_held(const vkt_resource_state *resource, uint64_t value)
{
    const vkt_ownership_transfer *release = vkt_ownership_release_of(resource, value);
    return release ? release->stamp : resource->held_stamps[(value - 1) % VKT_FAMILY_SLOTS];
}

void vkt_ownership_assume_owner(const vkt_region *region, uint32_t family, uint64_t stamp)
{
    region->resource->held_stamps[family % VKT_FAMILY_SLOTS] = stamp;
    vkt_region_set(region, &region->resource->owners, (uint64_t)family + 1);
}

/* Under maintenance9, buffers and linear images keep their contents between a device's families. */
static bool needs_transfer(const vkt_resource_state *resource, uint64_t owner)
{
    return !resource->device->has_maintenance9 || !vkt_resource_is_linear(resource->model) ||
           vkt_family_is_external(vkt_ownership_family_of(resource, owner));
}

/* So do images that are no attachments, between the families that the device chooses. */
static bool may_need_no_transfer(const vkt_resource_state *resource)
{
    const VkImageUsageFlags attachment =
        VK_IMAGE_USAGE_COLOR_ATTACHMENT_BIT | VK_IMAGE_USAGE_DEPTH_STENCIL_ATTACHMENT_BIT |
        VK_IMAGE_USAGE_TRANSIENT_ATTACHMENT_BIT | VK_IMAGE_USAGE_INPUT_ATTACHMENT_BIT |
        VK_IMAGE_USAGE_ATTACHMENT_FEEDBACK_LOOP_BIT_EXT |
        VK_IMAGE_USAGE_FRAGMENT_SHADING_RATE_ATTACHMENT_BIT_KHR;
    return resource->device->has_maintenance9 && resource->is_image &&
           !(resource->model->image_info->usage & attachment);
}

static void take_piece(vkt_state *state, const vkt_piece *piece, bool needs_contents)
{
    vkt_resource_state *resource = piece->region.resource;
    /* A trimmed trace may leave out the owner of a buffer that only shaders and draws have used. */
    bool is_owned_already = !piece->value && !resource->is_image && state->summary->is_trimmed &&
                            resource->model->object.created_frame < state->summary->frames.first;
    vkt_state_change change = vkt_region_change(
        state, &piece->region, is_owned_already ? VKT_CHANGE_STATE : VKT_CHANGE_IMPLICIT_ACQUIRE,
        VKT_CAUSE_OWNERSHIP);
    change.from_family = vkt_ownership_family_of(resource, piece->value);
    change.to_family = state->queue->family;
    vkt_ownership_assume_owner(&piece->region, state->queue->family,
                               vkt_state_tell(state, &change));
    /* The host's writes belong to no family, and may have replaced what the last owner had. */
    if (piece->value && needs_contents && needs_transfer(resource, piece->value))
        vkt_contents_lose(state, &piece->region, last_held(resource, piece->value),
                          resource->host_wrote_since_use || resource->has_coarse_owners ||
                              may_need_no_transfer(resource));
}

static bool is_exclusive(const vkt_state *state, const vkt_resource_state *resource)
{
    return state->queue && !resource->model->is_concurrent;
}

/* A ring buffer is used in more small ranges than are worth telling apart. */
static bool is_scattered(const vkt_resource_state *buffer, uint32_t family)
{
    if (buffer->owners.count != MOST_SCATTERED)
        return false;
    VKT_EACH (run, buffer->owners)
        if (run->value != (uint64_t)family + 1)
            return false;
    return true;
}

void vkt_ownership_take(vkt_state *state, const vkt_region *region, bool needs_contents)
{
    vkt_resource_state *resource = region->resource;
    if (!is_exclusive(state, resource))
        return;
    /* With no other family to claim the rest, one row says all there is to say of a buffer. */
    vkt_region taken = *region;
    if (!resource->is_image && resource->device->has_one_family && !resource->owners.count)
        taken = vkt_region_whole(resource);
    if (!resource->is_image && is_scattered(resource, state->queue->family)) {
        taken = vkt_region_whole(resource);
        resource->owners.count = 0;
        resource->has_coarse_owners = true;
    }
    vkt_pieces pieces = owners_of(state, &taken);
    VKT_EACH (piece, pieces)
        if (piece->value != (uint64_t)state->queue->family + 1)
            take_piece(state, piece, needs_contents);
}

/* A use that may not reach another family's part must not take it away. */
static void use_loosely(vkt_state *state, const vkt_resource_use *use, const vkt_pieces *pieces)
{
    vkt_resource_state *resource = use->region.resource;
    VKT_EACH (piece, *pieces) {
        if (!piece->value && !(use->flags & VKT_ACCESS_MAYBE))
            take_piece(state, piece, false);
        if (!piece->value || piece->value == (uint64_t)state->queue->family + 1 ||
            !(use->flags & VKT_ACCESS_READ) || !needs_transfer(resource, piece->value) ||
            !vkt_contents_any_defined(state, &piece->region))
            continue;
        vkt_state_fault fault = {VKT_FAULT_UNOWNED_READ, piece->region, use->cause,
                                 .is_unproven = true,
                                 .owner = vkt_ownership_family_of(resource, piece->value)};
        VKT_STATE_TELL(state, fault, &fault);
    }
}

/* A draw reads a buffer that only another family has written. Wherever in its range it reads, it
 * finds nothing of its own, so the bytes that nobody owned count as lost too. */
static void lose_unowned(vkt_state *state, const vkt_resource_use *use, const vkt_pieces *before)
{
    const vkt_resource_state *resource = use->region.resource;
    if (resource->is_image || use->reach == VKT_COVERS_ALL || !(use->flags & VKT_ACCESS_READ) ||
        vkt_was_mapped(resource))
        return;
    VKT_EACH (piece, *before)
        if (piece->value && needs_transfer(resource, piece->value))
            vkt_contents_lose(state, &use->region, last_held(resource, piece->value), false);
}

void vkt_ownership_use(vkt_state *state, const vkt_resource_use *use)
{
    vkt_resource_state *resource = use->region.resource;
    if (is_exclusive(state, resource)) {
        vkt_pieces pieces = owners_of(state, &use->region);
        size_t own = 0;
        VKT_EACH (piece, pieces)
            own += piece->value == (uint64_t)state->queue->family + 1;
        bool is_loose = use->flags & VKT_ACCESS_MAYBE || (own && use->reach != VKT_COVERS_ALL);
        bool replaces = use->flags & VKT_ACCESS_WHOLE && !(use->flags & VKT_ACCESS_READ);
        if (own < pieces.count && is_loose) {
            use_loosely(state, use, &pieces);
        } else if (own < pieces.count) {
            vkt_ownership_take(state, &use->region, !replaces);
            lose_unowned(state, use, &pieces);
        }
    }
    if (state->queue)
        resource->host_wrote_since_use = false;
}

void vkt_ownership_sweep_releases(vkt_resource_state *resource)
{
    vkt_map waiting = {0};
    VKT_EACH (run, resource->owners)
        vkt_map_put(&waiting, run->value, resource);
    size_t kept = 0;
    VKT_EACH (release, resource->releases)
        if (vkt_map_get(&waiting, RELEASED | release->serial))
            resource->releases.items[kept++] = *release;
    resource->releases.count = kept;
    vkt_map_free(&waiting);
}

void vkt_ownership_assume_release(vkt_state *state, const vkt_region *part,
                                  const vkt_ownership_transfer *release)
{
    vkt_resource_state *resource = part->resource;
    if (resource->releases.count > 2 * resource->owners.count + 8)
        vkt_ownership_sweep_releases(resource);
    vkt_ownership_transfer waiting = *release;
    waiting.serial = ++state->release_count;
    VKT_PUSH(resource->releases, waiting);
    vkt_region_set(part, &resource->owners, RELEASED | waiting.serial);
}

static uint64_t tell_transfer(vkt_state *state, const vkt_region *region, vkt_change_kind kind,
                              const vkt_ownership_transfer *transfer)
{
    vkt_state_change change = vkt_region_change(state, region, kind, VKT_CAUSE_BARRIER);
    change.from_family = transfer->from;
    change.to_family = transfer->to;
    if (vkt_family_is_external(transfer->from))
        change.contents = VKT_CONTENTS_UNKNOWN;
    return vkt_state_tell(state, &change);
}

void vkt_ownership_release(vkt_state *state, vkt_resource_state *resource,
                           const vkt_ownership_transfer *release)
{
    vkt_ownership_transfer waiting = *release;
    waiting.stamp =
        tell_transfer(state, &(vkt_region){resource, release->range}, VKT_CHANGE_RELEASE, release);
    vkt_ownership_assume_release(state, &(vkt_region){resource, release->range}, &waiting);
}

static bool matches(const vkt_ownership_transfer *release, const vkt_ownership_transfer *acquire)
{
    if (!release || release->from != acquire->from || release->to != acquire->to)
        return false;
    return release->is_vague || (vkt_ranges_equal(&release->range, &acquire->range) &&
                                 release->old_layout == acquire->old_layout &&
                                 release->new_layout == acquire->new_layout);
}

static bool check_acquire(vkt_state *state, const vkt_region *region,
                          const vkt_ownership_transfer *acquire)
{
    vkt_pieces pieces = owners_of(state, region);
    VKT_EACH (piece, pieces) {
        const vkt_ownership_transfer *release =
            vkt_ownership_release_of(region->resource, piece->value);
        if (matches(release, acquire))
            continue;
        vkt_state_fault fault = {VKT_FAULT_UNMATCHED_ACQUIRE, piece->region,
                                 VKT_CAUSE_BARRIER,           release ? release->stamp : 0,
                                 .acquire = acquire,          .release = release};
        VKT_STATE_TELL(state, fault, &fault);
        return false;
    }
    return true;
}

bool vkt_ownership_acquire(vkt_state *state, vkt_resource_state *resource,
                           const vkt_ownership_transfer *acquire)
{
    vkt_region region = {resource, acquire->range};
    /* An external owner's release is not in the trace. */
    bool is_external = vkt_family_is_external(acquire->from);
    bool is_matched = !is_external && check_acquire(state, &region, acquire);
    uint64_t stamp = tell_transfer(state, &region, VKT_CHANGE_ACQUIRE, acquire);
    if (is_external)
        vkt_contents_set(&region, VKT_CONTENTS_UNKNOWN, stamp);
    vkt_ownership_assume_owner(&region, acquire->to, stamp);
    return is_matched;
}
