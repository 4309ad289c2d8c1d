#include "gui/state/lanes_private.h"

enum {
    FAN = 1 << VKT_FAN_BITS,
    MAX_CELLS = 1024, /* the subresources of a lane that is worked out in memory */
    MAX_STEPS_BACK = 192,
    MAX_KEPT_VALUES = 4096,
};

static const uint32_t field_masks[VKT_FIELD_COUNT] = {VKT_SETS_LAYOUT, VKT_SETS_CONTENTS,
                                                      VKT_SETS_OWNER, VKT_SETS_LABEL};

/* A walk over the lane's tree, in either direction. */
typedef struct search {
    const vkt_lane *lane;
    uint32_t mask;
    vkt_lane_view view;
    bool backwards;
    /* Gets an event, or a node within the grain, for which `step` is NULL. False ends the walk. */
    bool (*found)(void *context, vkt_cluster cluster, const vkt_pattern_event *step);
    void *context;
} search;

static bool visit_steps(const search *walk, const vkt_part *part, uint64_t begin, uint64_t end)
{
    const vkt_pattern_event *steps = walk->lane->track->steps.items + part->first;
    uint64_t first = MAX(begin, walk->view.first), limit = MIN(end, walk->view.end);
    for (uint32_t i = 0; i < part->count; i++) {
        const vkt_pattern_event *step = &steps[walk->backwards ? part->count - 1 - i : i];
        uint64_t seq = begin + step->step;
        if (!(step->bits & walk->mask) || seq < first || seq >= limit)
            continue;
        uint32_t bits = vkt_step_bits(walk->lane, step) & walk->mask;
        if (bits && !walk->found(walk->context, (vkt_cluster){seq, seq, bits}, step))
            return false;
    }
    return true;
}

/* Visits the children of a node, which are the nodes of `level` from `first` on. */
static bool visit(const search *walk, int level, size_t first)
{
    const vkt_lane *lane = walk->lane;
    const vkt_lanes *lanes = lane->lanes;
    int shift = level * VKT_FAN_BITS;
    for (size_t i = 0; i < FAN; i++) {
        size_t index = first + (walk->backwards ? FAN - 1 - i : i);
        if (index << shift >= lanes->run_count)
            continue;
        const vkt_pattern_run *run = &lanes->runs.items[index << shift];
        size_t part = 0;
        uint32_t bits = 0;
        if (level)
            bits = lane->nodes[lanes->level_starts[level] + index];
        else if ((part = (size_t)vkt_map_get(&lane->track->part_of_run, index + 1)) ||
                 (part = (size_t)vkt_map_get(&lane->track->part_of_pattern, run->pattern)))
            bits = lane->part_bits[part - 1];
        if (!(bits &= walk->mask))
            continue;

        uint64_t begin = run->first_seq;
        uint64_t end = lanes->runs.items[MIN((index + 1) << shift, lanes->run_count)].first_seq;
        if (end <= walk->view.first || begin >= walk->view.end)
            continue;
        bool goes_on;
        if ((double)(end - begin) <= walk->view.grain)
            goes_on = walk->found(walk->context, (vkt_cluster){begin, end - 1, bits}, NULL);
        else if (level)
            goes_on = visit(walk, level - 1, index * FAN);
        else
            goes_on = visit_steps(walk, &lane->track->parts.items[part - 1], begin, end);
        if (!goes_on)
            return false;
    }
    return true;
}

static void run_search(const search *walk)
{
    visit(walk, walk->lane->lanes->top_level, 0);
}

static bool add_cluster(void *context, vkt_cluster cluster,
                        const vkt_pattern_event *step G_GNUC_UNUSED)
{
    const search *walk = context;
    vkt_cluster_list *list = &walk->lane->lanes->clusters;
    cluster.first = MAX(cluster.first, walk->view.first);
    cluster.last = MIN(cluster.last, walk->view.end - 1);
    vkt_cluster *last = list->count ? &list->items[list->count - 1] : NULL;
    if (last && (double)(cluster.first - last->first) < walk->view.grain) {
        last->last = cluster.last;
        last->bits |= cluster.bits;
    } else {
        VKT_PUSH(*list, cluster);
    }
    return true;
}

static int compare_clusters(const void *a, const void *b)
{
    uint64_t first = ((const vkt_cluster *)a)->first, second = ((const vkt_cluster *)b)->first;
    return (first > second) - (first < second);
}

/* A span is one cluster, however long. */
static void add_spans(const vkt_track *track, vkt_lane_view view, vkt_cluster_list *list)
{
    size_t events = list->count, low = 0, high = track->spans.count;
    while (low < high) {
        size_t middle = (low + high) / 2;
        if (track->spans.items[middle].end <= view.first)
            low = middle + 1;
        else
            high = middle;
    }
    for (size_t i = low; i < track->spans.count && track->spans.items[i].begin < view.end; i++) {
        const vkt_interval *span = &track->spans.items[i];
        vkt_cluster cluster = {MAX(span->begin, view.first), MIN(span->end, view.end) - 1,
                               VKT_DOES_READ};
        if (list->count > events &&
            (double)(cluster.first - list->items[list->count - 1].first) < view.grain)
            list->items[list->count - 1].last = cluster.last;
        else
            VKT_PUSH(*list, cluster);
    }
    if (list->count > events)
        qsort(list->items, list->count, sizeof *list->items, compare_clusters);
}

const vkt_cluster_list *vkt_lane_clusters(vkt_lane *lane, uint32_t mask, vkt_lane_view view)
{
    search walk = {lane, mask, view, .found = add_cluster, .context = &walk};
    lane->lanes->clusters.count = 0;
    if (view.first < view.end)
        run_search(&walk);
    if (view.first < view.end && mask & VKT_DOES_READ)
        add_spans(lane->track, view, &lane->lanes->clusters);
    return &lane->lanes->clusters;
}

static bool take_seq(void *seq, vkt_cluster cluster, const vkt_pattern_event *step G_GNUC_UNUSED)
{
    *(uint64_t *)seq = cluster.first;
    return false;
}

uint64_t vkt_lane_find(vkt_lane *lane, uint32_t mask, uint64_t seq, bool backwards)
{
    vkt_lane_view view = {backwards ? 0 : seq, backwards ? seq + 1 : UINT64_MAX};
    uint64_t found = 0;
    run_search(&(search){lane, mask, view, backwards, take_seq, &found});
    return found;
}

/* Works out a field from the events before a point, latest first, until each subresource has its
 * value. */
typedef struct recall {
    const vkt_lane *lane;
    vkt_field field;
    vkt_band band;
    uint64_t latest_seq;
    size_t steps, cells_left;
    uint8_t *is_known; /* of each cell; NULL where there are too many */
    bool gave_up;
} recall;

static void add_value(vkt_band *band, vkt_field field, uint32_t value)
{
    band->value = !band->bits || band->value == value ? value : VKT_MIXED;
    band->bits |= vkt_field_bits(field, value);
}

static size_t count_cells(const vkt_resource_range *range)
{
    return (size_t)__builtin_popcount(range->aspects) * range->mips * range->layers;
}

/* Returns how many of the step's cells were not known before. */
static size_t learn_cells(recall *past, const vkt_resource_range *set)
{
    const vkt_resource_range *lane = &past->lane->range;
    uint32_t end_mip = MIN(set->mip + set->mips, lane->mip + lane->mips);
    uint32_t end_layer = MIN(set->layer + set->layers, lane->layer + lane->layers);
    size_t learned = 0;
    uint8_t *cells = past->is_known;
    for (uint32_t left = lane->aspects; left; left &= left - 1) {
        for (uint32_t mip = MAX(set->mip, lane->mip); set->aspects & left & -left && mip < end_mip;
             mip++) {
            for (uint32_t layer = MAX(set->layer, lane->layer); layer < end_layer; layer++) {
                uint8_t *cell = &cells[(mip - lane->mip) * lane->layers + layer - lane->layer];
                learned += !*cell;
                *cell = 1;
            }
        }
        cells += (size_t)lane->mips * lane->layers;
    }
    return learned;
}

static bool recall_step(void *context, vkt_cluster cluster, const vkt_pattern_event *step)
{
    recall *past = context;
    vkt_resource_range range = vkt_step_range(step);
    if (!past->steps++)
        past->latest_seq = cluster.first;
    if (!step->is_partial && vkt_range_covers(&range, &past->lane->range)) {
        add_value(&past->band, past->field, step->values[past->field]);
        return false;
    }
    past->gave_up = step->is_partial || !past->is_known || past->steps > MAX_STEPS_BACK;
    if (past->gave_up)
        return false;
    if (past->steps == 1)
        memset(past->is_known, 0, past->cells_left);
    size_t learned = learn_cells(past, &range);
    if (learned)
        add_value(&past->band, past->field, step->values[past->field]);
    past->cells_left -= learned;
    return past->cells_left > 0;
}

static vkt_band query_value(const vkt_lane *lane, vkt_field field, uint64_t seq)
{
    vkt_document *document = lane->lanes->document;
    vkt_db_state_list states = {0};
    vkt_db_state_at(document->db, lane->track->resource->id, seq, &states, &document->error);
    vkt_band band = {.value = VKT_EVENT_NONE};
    VKT_EACH (state, states) {
        const uint32_t values[VKT_FIELD_COUNT] = {state->layout, state->contents, state->owner};
        const uint64_t seqs[VKT_FIELD_COUNT] = {state->layout_seq, state->contents_seq,
                                                state->owner_seq};
        if (seqs[field] && vkt_range_touches(&state->range, &lane->range))
            add_value(&band, field, values[field]);
    }
    VKT_ARRAY_FREE(states);
    return band;
}

/* Until there is time to ask the database, the little that was recalled stands in. */
static vkt_band look_up_value(vkt_lane *lane, const recall *past)
{
    if (!lane->values)
        lane->values = g_hash_table_new_full(g_int64_hash, g_int64_equal, g_free, g_free);
    uint64_t key = past->latest_seq * VKT_FIELD_COUNT + past->field;
    const vkt_band *known = g_hash_table_lookup(lane->values, &key);
    if (known)
        return *known;
    if (!vkt_lanes_have_time(lane->lanes))
        return (vkt_band){.value = VKT_MIXED, .bits = past->band.bits, .is_folded = true};
    if (g_hash_table_size(lane->values) >= MAX_KEPT_VALUES)
        g_hash_table_remove_all(lane->values);
    vkt_band band = query_value(lane, past->field, past->latest_seq);
    g_hash_table_insert(lane->values, g_memdup2(&key, sizeof key), g_memdup2(&band, sizeof band));
    return band;
}

vkt_band vkt_lane_value(vkt_lane *lane, vkt_field field, uint64_t seq)
{
    uint8_t is_known[MAX_CELLS];
    size_t cells = count_cells(&lane->range);
    recall past = {lane, field, .band.value = VKT_EVENT_NONE, .cells_left = cells,
                   .is_known = cells <= MAX_CELLS ? is_known : NULL};
    run_search(&(search){lane, field_masks[field], {0, seq + 1}, true, recall_step, &past});
    vkt_band band = past.gave_up && lane->track->resource ? look_up_value(lane, &past) : past.band;
    band.first = seq;
    band.end = seq + 1;
    return band;
}

static void add_band(vkt_band_list *bands, vkt_band band, uint64_t first, uint64_t end)
{
    vkt_band *last = bands->count ? &bands->items[bands->count - 1] : NULL;
    band.first = first;
    band.end = end;
    if (last && last->value == band.value && last->bits == band.bits &&
        last->is_folded == band.is_folded)
        last->end = end;
    else if (first < end)
        VKT_PUSH(*bands, band);
}

const vkt_band_list *vkt_lane_bands(vkt_lane *lane, vkt_field field, vkt_lane_view view)
{
    vkt_band_list *bands = &lane->lanes->bands;
    bands->count = 0;
    if (view.first >= view.end)
        return bands;
    const vkt_cluster_list *clusters = vkt_lane_clusters(lane, field_masks[field], view);
    uint64_t next = clusters->count ? clusters->items[0].first : view.end;
    if (next > view.first)
        add_band(bands, vkt_lane_value(lane, field, view.first), view.first, next);
    for (size_t i = 0; i < clusters->count; i++) {
        const vkt_cluster *cluster = &clusters->items[i];
        vkt_band folded = {.value = VKT_MIXED, .bits = cluster->bits, .is_folded = true};
        next = i + 1 < clusters->count ? clusters->items[i + 1].first : view.end;
        uint64_t settled = (double)(next - cluster->last) < view.grain ? next : cluster->last;
        if (settled > cluster->first)
            add_band(bands, folded, cluster->first, settled);
        if (settled < next)
            add_band(bands, vkt_lane_value(lane, field, settled), settled, next);
    }
    return bands;
}
