/* Words and places for the differences. */
#include "diff/comparison.h"

#include <inttypes.h>
#include <string.h>

static char *append_short_name(char *out, const char *name, size_t length)
{
    static const char *const prefixes[] = {
        "VK_IMAGE_LAYOUT_", "VK_FORMAT_",        "VK_IMAGE_USAGE_",  "VK_BUFFER_USAGE_",
        "VK_IMAGE_CREATE_", "VK_BUFFER_CREATE_", "VK_IMAGE_TILING_", "VK_IMAGE_TYPE_",
    };
    static const char *const suffixes[] = {"_BIT", "_OPTIMAL"};
    for (size_t i = 0; i < VKT_COUNT(prefixes); i++) {
        size_t skipped = strlen(prefixes[i]);
        if (length > skipped && strncmp(name, prefixes[i], skipped) == 0) {
            name += skipped;
            length -= skipped;
        }
    }
    for (size_t i = 0; i < VKT_COUNT(suffixes); i++) {
        size_t cut = strlen(suffixes[i]);
        if (length > cut && strncmp(name + length - cut, suffixes[i], cut) == 0)
            length -= cut;
    }
    return mempcpy(out, name, length);
}

const char *vkt_diff_shorten(vkt_comparison *comparison, const char *names)
{
    char *text = vkt_arena_alloc(&comparison->diff->arena, strlen(names) + 1, 1), *out = text;
    while (*names) {
        size_t length = strcspn(names, "|");
        out = append_short_name(out, names, length);
        names += length;
        if (*names)
            *out++ = *names++;
    }
    return text;
}

static const char *unless_one(vkt_diff *diff, uint64_t count, const char *things)
{
    return count > 1 ? vkt_diff_text(diff, ", %" PRIu64 " %s", count, things) : "";
}

const char *vkt_diff_describe_size(vkt_comparison *comparison,
                                   const vkt_diff_description *description)
{
    vkt_diff *diff = comparison->diff;
    if (!description->is_image)
        return vkt_diff_text(diff, "%" PRIu64 " bytes", description->size);
    return vkt_diff_text(
        diff, "%" PRIu64 "x%" PRIu64 "%s%s%s", description->width, description->height,
        description->depth > 1 ? vkt_diff_text(diff, "x%" PRIu64, description->depth) : "",
        unless_one(diff, description->mips, "mips"),
        unless_one(diff, description->layers, "layers"));
}

const char *vkt_diff_describe(vkt_comparison *comparison, const vkt_diff_description *description)
{
    const char *size = vkt_diff_describe_size(comparison, description);
    if (!description->is_image)
        return vkt_diff_text(comparison->diff, "%s, %s", size,
                             vkt_diff_shorten(comparison, description->usage));
    return vkt_diff_text(comparison->diff, "%s %s%s",
                         vkt_diff_shorten(comparison, description->format), size,
                         unless_one(comparison->diff, description->samples, "samples"));
}

const char *vkt_diff_name(vkt_comparison *comparison, const vkt_diff_resource *resource)
{
    if (resource->name)
        return vkt_diff_text(comparison->diff, "%s", resource->name);
    if (resource->is_swapchain)
        return "swapchain image";
    return vkt_diff_text(comparison->diff, "unnamed %s (%s)",
                         resource->description->is_image ? "image" : "buffer",
                         vkt_diff_describe(comparison, resource->description));
}

static const char *label_path(vkt_comparison *comparison, int side, uint64_t label)
{
    const char *path = vkt_db_label_path(comparison->sides[side].db, label);
    return *path ? vkt_diff_text(comparison->diff, "%s", path) : NULL;
}

vkt_diff_place vkt_diff_place_of(vkt_comparison *comparison, int side,
                                 const vkt_diff_resource *resource, const char *value)
{
    return (vkt_diff_place){
        .resource_id = resource->id,
        .seq = resource->created_seq,
        .frame = comparison->sides[side].info->first_frame + resource->born,
        .call = resource->created_call,
        .label = label_path(comparison, side, resource->first_use_label),
        .value = value,
    };
}

vkt_diff_place vkt_diff_place_at(vkt_comparison *comparison, int side, uint64_t seq,
                                 vkt_event *event)
{
    vkt_event_list events = {0};
    if (seq)
        vkt_db_events(comparison->sides[side].db, &(vkt_event_query){seq, seq, .limit = 1}, &events,
                      comparison->error);
    vkt_event found = events.count ? events.items[0] : (vkt_event){0};
    VKT_ARRAY_FREE(events);
    if (event)
        *event = found;
    return (vkt_diff_place){found.resource, found.seq, found.frame, found.call,
                            label_path(comparison, side, found.label)};
}

static bool includes(const vkt_resource_range *range, VkImageSubresource subresource)
{
    return range->aspects & subresource.aspectMask &&
           subresource.mipLevel - range->mip < range->mips &&
           subresource.arrayLayer - range->layer < range->layers;
}

void vkt_diff_trace_layouts(vkt_comparison *comparison, const vkt_diff_resource *image,
                            vkt_frame_range frames, VkImageSubresource subresource,
                            vkt_diff_place *place, vkt_event_list *transitions)
{
    int side = image->class->side;
    const vkt_diff_side *run = &comparison->sides[side];
    place->resource_id = image->id;
    const vkt_diff_frame *last = &run->frames.items[frames.last];
    vkt_event_query query = {run->frames.items[frames.first].first_seq,
                             last->first_seq + last->events - 1, image->id,
                             1U << VKT_EVENT_TRANSITION};
    vkt_event_list events = {0};
    vkt_db_events(run->db, &query, &events, comparison->error);
    vkt_diff_step *steps =
        vkt_arena_alloc(&comparison->diff->arena, events.count + 1, sizeof *steps);
    size_t count = 0;
    VKT_EACH (event, events) {
        if (!includes(&event->range, subresource))
            continue;
        if (!count)
            steps[count++].layout =
                vkt_diff_shorten(comparison, vkt_db_layout_name(run->db, event->old_layout));
        steps[count++] = (vkt_diff_step){
            vkt_diff_shorten(comparison, vkt_db_layout_name(run->db, event->layout)),
            label_path(comparison, side, event->label), event->call};
        VKT_PUSH(*transitions, *event);
    }
    place->steps = steps;
    place->step_count = count;
    VKT_ARRAY_FREE(events);
}
