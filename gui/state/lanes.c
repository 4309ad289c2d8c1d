#include "gui/state/lanes_private.h"

#include "gui/widgets/palette.h"

enum {
    STEPS_IN_A_BATCH = 512,
    SWEEP_BYTES = 32 << 20, /* after this much is read, what is not in view is dropped */
    TURNS_IN_VIEW = 8,      /* several widgets take turns */
};

#define STEP_FIELDS                                                                                \
    "step, kind, coalesce(layout, -1), contents, coalesce(to_family, -1), "                        \
    "label_id, aspects, mip, mips, layer, layers, e.size, CASE kind WHEN 17 THEN "                 \
    "(SELECT " VKT_SEVERITY_SQL " FROM finding_details WHERE id = e.other_id) END "
#define STEP_COLUMNS                                                                               \
    "SELECT pattern_id, " STEP_FIELDS                                                              \
    "FROM pattern_events e WHERE (pattern_id, step) > (?1, ?2) AND "
#define STEP_ORDER " ORDER BY pattern_id, step LIMIT ?3"
_Static_assert(VKT_EVENT_LABEL == 16 && VKT_EVENT_FINDING == 17, "the queries name these");

bool vkt_contents_are_undefined(vkt_contents contents)
{
    return contents != VKT_CONTENTS_DEFINED && contents != VKT_CONTENTS_UNKNOWN;
}

uint32_t vkt_field_bits(vkt_field field, uint32_t value)
{
    switch (field) {
    case VKT_FIELD_LAYOUT:
        return value == VKT_EVENT_NONE ? 0 : 1u << vkt_hue_of_layout(value);
    case VKT_FIELD_CONTENTS:
        if (value == VKT_CONTENTS_UNCHANGED)
            return 0;
        return vkt_contents_are_undefined(value) ? VKT_SETS_UNDEFINED : VKT_SETS_DEFINED;
    case VKT_FIELD_OWNER:
        return VKT_SETS_OWNER;
    default:
        return VKT_SETS_LABEL;
    }
}

static uint32_t bits_of_kind(uint64_t kind, vkt_pattern_event *step, vkt_severity severity)
{
    uint32_t layout = vkt_field_bits(VKT_FIELD_LAYOUT, step->values[VKT_FIELD_LAYOUT]);
    switch (kind) {
    case VKT_EVENT_TRANSITION:
    case VKT_EVENT_CREATE:
        return layout;
    case VKT_EVENT_STATE:
        return layout | (step->values[VKT_FIELD_OWNER] == VKT_EVENT_NONE ? 0 : VKT_SETS_OWNER);
    case VKT_EVENT_READ:
        return VKT_DOES_READ;
    case VKT_EVENT_WRITE:
        return VKT_DOES_WRITE;
    case VKT_EVENT_RELEASE:
        step->values[VKT_FIELD_OWNER] = VKT_EVENT_NONE;
        return VKT_SETS_OWNER | VKT_DOES_TRANSFER;
    case VKT_EVENT_ACQUIRE:
        return VKT_SETS_OWNER | VKT_DOES_TRANSFER;
    case VKT_EVENT_IMPLICIT_ACQUIRE:
        return VKT_SETS_OWNER;
    case VKT_EVENT_LABEL:
        return VKT_SETS_LABEL;
    case VKT_EVENT_FINDING:
        return VKT_FINDS_ERROR << severity;
    default:
        return 0;
    }
}

/* Adds to the last part. */
static void add_step(vkt_track *track, sqlite3_stmt *row)
{
    vkt_resource_range range = vkt_column_range(row, 7);
    uint64_t size = vkt_column(row, 12);
    vkt_pattern_event step = {
        .step = (uint32_t)vkt_column(row, 1),
        .layer = range.layer,
        .layers = range.layers,
        .aspects = (uint8_t)range.aspects,
        .mip = (uint8_t)range.mip,
        .mips = (uint8_t)range.mips,
        .is_partial = track->resource && !range.aspects && size && size < track->resource->size,
    };
    for (vkt_field field = 0; field < VKT_FIELD_COUNT; field++)
        step.values[field] = (uint32_t)sqlite3_column_int64(row, 3 + (int)field);
    step.bits = bits_of_kind(vkt_column(row, 2), &step, (vkt_severity)vkt_column(row, 13));
    step.bits |= VKT_DOES_ANYTHING;
    step.bits |= vkt_field_bits(VKT_FIELD_CONTENTS, step.values[VKT_FIELD_CONTENTS]);
    track->parts.items[track->parts.count - 1].count++;
    VKT_PUSH(track->steps, step);
}

static int compare_runs(const void *seq, const void *run)
{
    uint64_t wanted = *(const uint64_t *)seq, found = ((const vkt_pattern_run *)run)->first_seq;
    return (wanted > found) - (wanted < found);
}

/* In its first frames, a resource is named relative to each run. */
static void read_early_runs(vkt_lanes *lanes, vkt_track *track)
{
    sqlite3_stmt *row = VKT_QUERY(
        lanes->document,
        "SELECT r.first_seq, " STEP_FIELDS "FROM " VKT_DB_EARLY_RUNS
        "CROSS JOIN pattern_events e ON e.pattern_id = r.pattern_id "
        "AND e.resource_id IN (y.id, r.base_resource - y.id) WHERE y.id = ? ORDER BY 1, 2",
        track->resource->id);
    while (vkt_document_row(lanes->document, row)) {
        uint64_t seq = vkt_column(row, 0);
        const vkt_pattern_run *run =
            bsearch(&seq, lanes->runs.items, lanes->run_count, sizeof *run, compare_runs);
        if (!run)
            continue;
        size_t number = (size_t)(run - lanes->runs.items) + 1;
        if (!vkt_map_get(&track->part_of_run, number)) {
            VKT_PUSH(track->parts, (vkt_part){0, (uint32_t)track->steps.count, .run = number});
            vkt_map_put(&track->part_of_run, number, GSIZE_TO_POINTER(track->parts.count));
        }
        add_step(track, row);
    }
}

static void read_spans(vkt_lanes *lanes, vkt_track *track)
{
    sqlite3_stmt *row = VKT_QUERY(
        lanes->document,
        "SELECT first_seq, last_seq FROM read_spans WHERE resource_id = ? ORDER BY first_seq",
        track->resource->id);
    for (uint64_t end = 0; vkt_document_row(lanes->document, row);) {
        vkt_interval span = {vkt_column(row, 0), vkt_column(row, 1) + 1};
        if (span.begin < end || span.end <= span.begin)
            continue;
        VKT_PUSH(track->spans, span);
        end = span.end;
    }
    lanes->new_bytes += track->spans.count * sizeof(vkt_interval);
}

/* Goes on after the last step that was read. */
static void read_batch(vkt_lanes *lanes, vkt_track *track)
{
    vkt_document *document = lanes->document;
    size_t before = track->steps.count;
    uint64_t pattern = before ? track->parts.items[track->parts.count - 1].pattern : 0;
    uint64_t step = before ? track->steps.items[before - 1].step : 0;
    sqlite3_stmt *row =
        track->resource
            ? VKT_QUERY(document, STEP_COLUMNS "resource_id = ?4" STEP_ORDER, pattern, step,
                        STEPS_IN_A_BATCH, track->resource->id)
            : VKT_QUERY(document, STEP_COLUMNS "resource_id IS NULL AND kind = 16" STEP_ORDER,
                        pattern, step, STEPS_IN_A_BATCH);
    while (vkt_document_row(document, row)) {
        bool are_numbers = sqlite3_column_type(row, 0) == SQLITE_INTEGER &&
                           sqlite3_column_type(row, 1) == SQLITE_INTEGER;
        if (!are_numbers || vkt_column(row, 0) - 1 >= lanes->run_count ||
            (uint64_t)sqlite3_column_int64(row, 1) > UINT32_MAX)
            break;
        uint32_t id = (uint32_t)vkt_column(row, 0);
        if (!track->parts.count || track->parts.items[track->parts.count - 1].pattern != id) {
            VKT_PUSH(track->parts, (vkt_part){id, (uint32_t)track->steps.count});
            vkt_map_put(&track->part_of_pattern, id, GSIZE_TO_POINTER(track->parts.count));
        }
        add_step(track, row);
    }
    track->is_complete = track->steps.count - before < STEPS_IN_A_BATCH;
    if (track->is_complete && track->resource) {
        read_early_runs(lanes, track);
        read_spans(lanes, track);
    }
    lanes->new_bytes += (track->steps.count - before) * sizeof(vkt_pattern_event);
}

static vkt_lane *new_lane(vkt_lanes *lanes, vkt_track *track, vkt_resource_range range)
{
    const size_t *starts = lanes->level_starts;
    size_t node_count = starts[lanes->top_level + 1];
    vkt_lane *lane = g_new(vkt_lane, 1);
    *lane = (vkt_lane){lanes, track, range, g_new0(uint32_t, track->parts.count),
                       g_new0(uint32_t, node_count)};
    lanes->new_bytes += (node_count + track->parts.count) * sizeof(uint32_t) + sizeof *lane;

    for (size_t i = 0; i < track->parts.count; i++) {
        const vkt_part *part = &track->parts.items[i];
        uint32_t bits = 0;
        for (uint32_t k = 0; k < part->count; k++)
            bits |= vkt_step_bits(lane, &track->steps.items[part->first + k]);
        lane->part_bits[i] = bits;
        if (part->run) {
            lane->nodes[(part->run - 1) >> VKT_FAN_BITS] |= bits;
            continue;
        }
        for (uint32_t k = lanes->starts[part->pattern];
             bits && k < lanes->starts[part->pattern + 1]; k++)
            lane->nodes[lanes->occurrences[k] >> VKT_FAN_BITS] |= bits;
    }
    for (int level = 1; level < lanes->top_level; level++)
        for (size_t i = 0; i < starts[level + 1] - starts[level]; i++)
            lane->nodes[starts[level + 1] + (i >> VKT_FAN_BITS)] |= lane->nodes[starts[level] + i];
    return lane;
}

static void free_lane(vkt_lane *lane)
{
    g_clear_pointer(&lane->values, g_hash_table_unref);
    g_free(lane->part_bits);
    g_free(lane->nodes);
    g_free(lane);
}

static void drop_lanes_before(vkt_track *track, uint64_t turn)
{
    size_t kept = 0;
    VKT_EACH (lane, track->lanes) {
        if ((*lane)->last_used >= turn)
            track->lanes.items[kept++] = *lane;
        else
            free_lane(*lane);
    }
    track->lanes.count = kept;
}

static void drop_tracks_before(vkt_lanes *lanes, uint64_t turn)
{
    vkt_map kept = {0};
    VKT_MAP_EACH (entry, &lanes->tracks) {
        vkt_track *track = entry->value;
        drop_lanes_before(track, turn);
        if (track->last_used >= turn) {
            vkt_map_put(&kept, entry->key, track);
            continue;
        }
        VKT_ARRAY_FREE(track->lanes);
        VKT_ARRAY_FREE(track->steps);
        VKT_ARRAY_FREE(track->parts);
        VKT_ARRAY_FREE(track->spans);
        vkt_map_free(&track->part_of_pattern);
        vkt_map_free(&track->part_of_run);
        g_free(track);
    }
    vkt_map_free(&lanes->tracks);
    lanes->tracks = kept;
}

void vkt_lanes_allow(vkt_lanes *lanes, int64_t microseconds)
{
    lanes->turn++;
    if (lanes->new_bytes > SWEEP_BYTES && lanes->turn > TURNS_IN_VIEW) {
        drop_tracks_before(lanes, lanes->turn - TURNS_IN_VIEW);
        lanes->new_bytes = 0;
    }
    lanes->allowance = microseconds;
    lanes->deadline = 0;
    lanes->is_behind = false;
}

/* The clock starts with the first request, which is always granted, so every turn gets further. */
bool vkt_lanes_have_time(vkt_lanes *lanes)
{
    int64_t now = g_get_monotonic_time();
    if (!lanes->deadline)
        lanes->deadline = now + lanes->allowance;
    else if (now > lanes->deadline)
        lanes->is_behind = true;
    return !lanes->is_behind;
}

bool vkt_lanes_are_behind(const vkt_lanes *lanes)
{
    return lanes->is_behind;
}

vkt_lane *vkt_lanes_get(vkt_lanes *lanes, const vkt_listed_resource *resource,
                        vkt_resource_range range)
{
    uint64_t key = (resource ? resource->id : 0) + 1;
    vkt_track *track = vkt_map_get(&lanes->tracks, key);
    if (!track) {
        track = g_new0(vkt_track, 1);
        track->resource = resource;
        vkt_map_put(&lanes->tracks, key, track);
    }
    track->last_used = lanes->turn;
    VKT_EACH (known, track->lanes) {
        if (vkt_range_is(&(*known)->range, &range)) {
            (*known)->last_used = lanes->turn;
            return *known;
        }
    }
    while (!track->is_complete && vkt_lanes_have_time(lanes))
        read_batch(lanes, track);
    if (!track->is_complete || !vkt_lanes_have_time(lanes))
        return NULL;
    vkt_lane *lane = new_lane(lanes, track, range);
    lane->last_used = lanes->turn;
    VKT_PUSH(track->lanes, lane);
    return lane;
}

static void load_runs(vkt_lanes *lanes)
{
    vkt_document *document = lanes->document;
    sqlite3_stmt *row = VKT_QUERY(
        document, "SELECT first_seq, pattern_id FROM runs WHERE first_seq BETWEEN 1 AND ?",
        document->end_seq - 1);
    while (vkt_document_row(document, row)) {
        /* Patterns count up from 1 as they first occur; 0 stands for any other number. */
        uint64_t pattern = vkt_column(row, 1);
        VKT_PUSH(lanes->runs, (vkt_pattern_run){vkt_column(row, 0),
                                                pattern <= lanes->runs.count + 1 ? pattern : 0});
    }
    lanes->run_count = lanes->runs.count;
    VKT_PUSH(lanes->runs, (vkt_pattern_run){document->end_seq});
}

/* A counting sort of the runs by pattern. */
static void index_patterns(vkt_lanes *lanes)
{
    size_t count = lanes->run_count;
    uint32_t *starts = lanes->starts = g_new0(uint32_t, count + 3);
    lanes->occurrences = g_new(uint32_t, count);
    for (size_t run = 0; run < count; run++)
        starts[lanes->runs.items[run].pattern + 2]++;
    for (size_t pattern = 1; pattern < count + 3; pattern++)
        starts[pattern] += starts[pattern - 1];
    for (size_t run = 0; run < count; run++)
        lanes->occurrences[starts[lanes->runs.items[run].pattern + 1]++] = (uint32_t)run;
}

vkt_lanes *vkt_lanes_open(vkt_document *document)
{
    vkt_lanes *lanes = g_new0(vkt_lanes, 1);
    lanes->document = document;
    load_runs(lanes);
    index_patterns(lanes);
    size_t nodes = MAX(lanes->run_count, 1);
    do {
        int level = ++lanes->top_level;
        nodes = ((nodes - 1) >> VKT_FAN_BITS) + 1;
        lanes->level_starts[level + 1] = lanes->level_starts[level] + nodes;
    } while (nodes > 1);
    return lanes;
}

void vkt_lanes_close(vkt_lanes *lanes)
{
    drop_tracks_before(lanes, UINT64_MAX);
    vkt_map_free(&lanes->tracks);
    VKT_ARRAY_FREE(lanes->runs);
    VKT_ARRAY_FREE(lanes->clusters);
    VKT_ARRAY_FREE(lanes->bands);
    g_free(lanes->starts);
    g_free(lanes->occurrences);
    g_free(lanes);
}
