#include "diff/comparison.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum {
    MOST_SAMPLES = 120
};

static const char *const kind_names[VKT_DIFF_KIND_COUNT] = {
    [VKT_DIFF_RESOURCE_ADDED] = "resource-added",
    [VKT_DIFF_RESOURCE_REMOVED] = "resource-removed",
    [VKT_DIFF_RESOURCE_RESIZED] = "resource-resized",
    [VKT_DIFF_RESOURCE_REFORMATTED] = "resource-reformatted",
    [VKT_DIFF_RESOURCE_CHANGED] = "resource-changed",
    [VKT_DIFF_LAYOUT_SEQUENCE] = "layout-sequence",
    [VKT_DIFF_TRANSITIONS] = "transitions",
    [VKT_DIFF_BARRIERS] = "barriers",
    [VKT_DIFF_ALIAS_PAIR] = "alias-pair",
    [VKT_DIFF_OWNERSHIP_TRANSFER] = "ownership-transfer",
    [VKT_DIFF_PEAK_MEMORY] = "peak-memory",
    [VKT_DIFF_LEAK] = "leak",
    [VKT_DIFF_FINDING] = "new-finding",
    [VKT_DIFF_PIXELS] = "pixels",
};

const char *vkt_diff_kind_name(vkt_diff_kind kind)
{
    return kind_names[kind];
}

const char *vkt_diff_text(vkt_diff *diff, const char *format, ...)
{
    va_list arguments;
    char *text;
    va_start(arguments, format);
    if (vasprintf(&text, format, arguments) < 0)
        vkt_out_of_memory();
    va_end(arguments);
    const char *kept = vkt_arena_strdup(&diff->arena, text);
    free(text);
    return kept;
}

bool vkt_diff_add(vkt_diff *diff, const vkt_diff_config *config, const vkt_difference *difference)
{
    const struct {
        vkt_diff_subject subject;
        const char *text;
    } parts[] = {
        {VKT_DIFF_BY_RESOURCE, difference->resource},
        {VKT_DIFF_BY_RESOURCE, difference->other_resource},
        {VKT_DIFF_BY_LABEL, difference->sides[VKT_BASELINE].label},
        {VKT_DIFF_BY_LABEL, difference->sides[VKT_CANDIDATE].label},
    };
    for (size_t i = 0; i < VKT_COUNT(parts); i++) {
        if (vkt_diff_config_ignores(config, difference->kind, parts[i].subject, parts[i].text)) {
            diff->ignored++;
            return false;
        }
    }
    VKT_PUSH(diff->differences, *difference);
    return true;
}

static int compare_text(const char *a, const char *b)
{
    return strverscmp(a ? a : "", b ? b : "");
}

static int compare_differences(const void *first, const void *second)
{
    const vkt_difference *a = first, *b = second;
    int order = (int)a->improvement - (int)b->improvement;
    order = order ? order : (int)a->kind - (int)b->kind;
    order = order ? order : compare_text(a->resource, b->resource);
    order = order ? order : compare_text(a->subresources, b->subresources);
    order = order ? order : compare_text(a->message, b->message);
    for (int side = 0; side < VKT_SIDES && !order; side++)
        order =
            (a->sides[side].seq > b->sides[side].seq) - (a->sides[side].seq < b->sides[side].seq);
    return order;
}

void vkt_diff_sort(vkt_diff *diff)
{
    if (diff->differences.count)
        qsort(diff->differences.items, diff->differences.count, sizeof(vkt_difference),
              compare_differences);
}

size_t vkt_diff_regression_count(const vkt_diff *diff)
{
    size_t count = 0;
    VKT_EACH (difference, diff->differences)
        count += !difference->improvement;
    return count;
}

void vkt_diff_free(vkt_diff *diff)
{
    VKT_ARRAY_FREE(diff->differences);
    VKT_ARRAY_FREE(diff->matches);
    VKT_ARRAY_FREE(diff->remarks);
    vkt_arena_free(&diff->arena);
    *diff = (vkt_diff){0};
}

static void summarize(vkt_diff *diff, const vkt_diff_side *run, int side)
{
    static const char *const names[] = {"baseline", "candidate"};
    vkt_diff_summary *summary = &diff->sides[side];
    summary->program = vkt_diff_text(diff, "%s", run->info->program);
    summary->device = vkt_diff_text(diff, "%s", run->info->device);
    summary->frames = run->frames.count;
    summary->steady_frames = run->frames.count - run->steady;
    summary->resources = run->resources.count;
    summary->sample_count = VKT_MIN(run->frames.count, MOST_SAMPLES);
    vkt_diff_sample *samples = vkt_arena_alloc(&diff->arena, MOST_SAMPLES, sizeof *samples);
    for (size_t i = 0; i < run->frames.count; i++) {
        const vkt_diff_frame *frame = &run->frames.items[i];
        vkt_diff_sample *sample = &samples[(uint64_t)i * summary->sample_count / run->frames.count];
        sample->transitions = VKT_MAX(sample->transitions, frame->transitions);
        sample->barriers = VKT_MAX(sample->barriers, frame->barriers);
        sample->bytes = VKT_MAX(sample->bytes, frame->allocated_bytes);
    }
    summary->samples = samples;
    if (!run->info->complete)
        VKT_PUSH(diff->remarks, vkt_diff_text(diff,
                                              "the %s is incomplete: its program was killed, "
                                              "or its trace is cut",
                                              names[side]));
    if (run->unmatched_tail)
        VKT_PUSH(diff->remarks,
                 vkt_diff_text(diff,
                               "not compared: %zu resource(s), alias(es) or finding(s) that the"
                               " %s first has after the %s's last frame",
                               run->unmatched_tail, names[side], names[!side]));
}

/* Gives each difference on an image that has no timeline yet one from the end of each run. */
static void add_timelines(vkt_comparison *comparison)
{
    enum {
        MOST_TIMELINES = 200
    };
    vkt_diff *diff = comparison->diff;
    for (size_t i = 0; i < VKT_MIN(diff->differences.count, MOST_TIMELINES); i++) {
        vkt_difference *difference = &diff->differences.items[i];
        for (int side = 0; side < VKT_SIDES; side++) {
            vkt_diff_place *place = &difference->sides[side], traced = {0};
            const vkt_diff_resource *image =
                vkt_map_get(&comparison->sides[side].by_id, place->resource_id);
            if (place->steps || !image || !image->active_frames)
                continue;
            const vkt_resource_range *range = &difference->range;
            uint32_t aspects = range->aspects ? range->aspects : image->aspects;
            vkt_event_list events = {0};
            vkt_diff_trace_layouts(
                comparison, image, (vkt_frame_range){image->active.last, image->active.last},
                (VkImageSubresource){aspects & -aspects, range->mip, range->layer}, &traced,
                &events);
            VKT_ARRAY_FREE(events);
            place->steps = traced.steps;
            place->step_count = traced.step_count;
        }
    }
}

static void read_histories(vkt_comparison *comparison)
{
    for (int side = 0; side < VKT_SIDES; side++)
        vkt_diff_read_history(comparison, side);
}

static void free_side(vkt_diff_side *run)
{
    VKT_EACH (each, run->classes) {
        vkt_diff_class *class = *each;
        VKT_MAP_EACH (entry, &class->habits)
            VKT_ARRAY_FREE(((vkt_diff_habit *)entry->value)->covered);
        vkt_map_free(&class->habits);
        VKT_ARRAY_FREE(class->members);
        VKT_ARRAY_FREE(class->transitions.counts);
        VKT_ARRAY_FREE(class->transfers.counts);
    }
    VKT_EACH (resource, run->resources)
        VKT_ARRAY_FREE(resource->life);
    VKT_ARRAY_FREE(run->classes);
    VKT_ARRAY_FREE(run->resources);
    VKT_ARRAY_FREE(run->frames);
    VKT_ARRAY_FREE(run->barrier_frames);
    vkt_map_free(&run->by_id);
    vkt_db_close(run->db);
}

bool vkt_diff_databases(vkt_diff *diff, const vkt_diff_params *params, vkt_error *error)
{
    /* Each step relies on what those before it have matched and explained. */
    static void (*const steps[])(vkt_comparison *) = {
        vkt_diff_load_inventory,    vkt_diff_split_classes,     read_histories,
        vkt_diff_compare_leaks,     vkt_diff_compare_resources, vkt_diff_compare_layouts,
        vkt_diff_compare_transfers, vkt_diff_compare_barriers,  vkt_diff_compare_aliases,
        vkt_diff_compare_findings,  vkt_diff_compare_memory,
    };
    *diff = (vkt_diff){0};
    vkt_comparison comparison = {diff, params->config ? params->config : &vkt_diff_default_config,
                                 &params->progress, error};
    for (int side = 0; side < VKT_SIDES && !error->status; side++) {
        vkt_diff_side *run = &comparison.sides[side];
        run->db = vkt_db_open(params->databases[side], error);
        run->info = run->db ? vkt_db_get_info(run->db) : NULL;
    }
    for (size_t i = 0; i < VKT_COUNT(steps) && !error->status; i++)
        steps[i](&comparison);
    if (!error->status) {
        vkt_diff_sort(diff);
        add_timelines(&comparison);
        for (int side = 0; side < VKT_SIDES; side++)
            summarize(diff, &comparison.sides[side], side);
    }

    for (int side = 0; side < VKT_SIDES; side++) {
        VKT_EACH (group, comparison.groups)
            VKT_ARRAY_FREE((*group)->classes[side]);
        free_side(&comparison.sides[side]);
    }
    VKT_ARRAY_FREE(comparison.groups);
    vkt_map_free(&comparison.interned);
    vkt_arena_free(&comparison.arena);
    return !error->status;
}
