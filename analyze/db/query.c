/* Reads events, and the state that they lead to. */
#include "analyze/database.h"
#include "model/calls/subresource.h"

/* The columns that read_event expects after seq, frame and call, and before base_resource. */
#define COLUMNS                                                                                    \
    "e.kind, e.cause, e.command, e.queue_family, e.label_id, e.resource_id, e.aspects, e.mip, "    \
    "e.mips, e.layer, e.layers, e.offset, e.size, e.old_layout, e.layout, e.from_family, "         \
    "e.to_family, e.contents, e.other_id, e.memory_offset, e.memory_size, e.proven "

#define SELECT_EVENTS                                                                              \
    "SELECT r.first_seq + e.step, r.frame, coalesce(e.fixed_call, r.base_call + ("                 \
    "  SELECT CAST(substr(o.digits, e.call_slot * o.width + 1, o.width) AS INTEGER)"               \
    "  FROM call_offsets o WHERE o.id = r.offsets_id)), " COLUMNS ", r.base_resource "

/* The events `e` that name the resource `y` by a negative id. */
#define EARLY_EVENTS                                                                               \
    VKT_DB_EARLY_RUNS "CROSS JOIN pattern_events e "                                               \
                      "ON e.pattern_id = r.pattern_id AND e.resource_id = r.base_resource - y.id "

/* Up to this many stored events, a resource's own index beats a walk through the runs. */
#define FEW_EVENTS "512"

static uint64_t number(sqlite3_stmt *row, int column)
{
    return (uint64_t)sqlite3_column_int64(row, column);
}

static uint32_t number_or_none(sqlite3_stmt *row, int column)
{
    return sqlite3_column_type(row, column) == SQLITE_NULL ? VKT_EVENT_NONE
                                                           : (uint32_t)number(row, column);
}

/* An enum's value, or 0 where the file's number is outside it. */
static unsigned below(sqlite3_stmt *row, int column, unsigned end)
{
    return number(row, column) < end ? (unsigned)number(row, column) : 0;
}

static vkt_event read_event(sqlite3_stmt *row)
{
    bool is_in_run = sqlite3_column_type(row, 25) != SQLITE_NULL;
    return (vkt_event){
        .seq = number(row, 0),
        .frame = number(row, 1),
        .call = number(row, 2),
        .kind = below(row, 3, VKT_EVENT_KIND_END),
        .cause = below(row, 4, VKT_CAUSE_END),
        .command = (uint32_t)number(row, 5),
        .queue_family = number_or_none(row, 6),
        .label = number(row, 7),
        .resource = is_in_run ? vkt_db_id_in_run(number(row, 8), number(row, 25)) : number(row, 8),
        .range = {.aspects = (uint32_t)number(row, 9),
                  .mip = (uint32_t)number(row, 10),
                  .mips = (uint32_t)number(row, 11),
                  .layer = (uint32_t)number(row, 12),
                  .layers = (uint32_t)number(row, 13),
                  .offset = number(row, 14),
                  .size = number(row, 15)},
        .old_layout = number_or_none(row, 16),
        .layout = number_or_none(row, 17),
        .from_family = number_or_none(row, 18),
        .to_family = number_or_none(row, 19),
        .contents = below(row, 20, VKT_CONTENTS_END),
        .other = is_in_run ? vkt_db_id_in_run(number(row, 21), number(row, 25)) : number(row, 21),
        .memory_offset = number(row, 22),
        .memory_size = number(row, 23),
        .proven = number(row, 24),
    };
}

/* Prepares `sql` with as many of `values` as it has parameters. */
static sqlite3_stmt *query_with(vkt_db *db, const char *sql, const uint64_t *values,
                                vkt_error *error)
{
    sqlite3_stmt *query = vkt_db_prepare(db, sql, error);
    for (int i = 0; i < sqlite3_bind_parameter_count(query); i++)
        sqlite3_bind_int64(query, i + 1, (int64_t)VKT_MIN(values[i], (uint64_t)INT64_MAX));
    return query;
}

static bool append_events(vkt_db *db, const char *sql, const uint64_t *values,
                          vkt_event_list *events, vkt_error *error)
{
    sqlite3_stmt *query = query_with(db, sql, values, error);
    while (vkt_db_step(db, query, error))
        VKT_PUSH(*events, read_event(query));
    sqlite3_finalize(query);
    return !error->status;
}

static uint64_t query_number(vkt_db *db, const char *sql, const uint64_t *values, vkt_error *error)
{
    sqlite3_stmt *query = query_with(db, sql, values, error);
    uint64_t value = vkt_db_step(db, query, error) ? number(query, 0) : 0;
    sqlite3_finalize(query);
    return value;
}

static bool has_few_events(vkt_db *db, uint64_t resource, vkt_error *error)
{
    return query_number(db,
                        "SELECT count(*) < " FEW_EVENTS " FROM ("
                        "  SELECT 1 FROM pattern_events WHERE resource_id = ? LIMIT " FEW_EVENTS
                        ")",
                        &resource, error);
}

bool vkt_db_events(vkt_db *db, const vkt_event_query *query, vkt_event_list *events,
                   vkt_error *error)
{
    const uint64_t values[] = {query->first_seq, query->last_seq ? query->last_seq : UINT64_MAX,
                               query->kinds ? query->kinds : UINT32_MAX,
                               query->limit ? query->limit : UINT64_MAX, query->resource};
    const char *order = query->backwards ? "DESC" : "ASC";
    char *sql;
    if (query->resource && has_few_events(db, query->resource, error))
        sql = vkt_sprintf(SELECT_EVENTS
                          "FROM pattern_events e CROSS JOIN runs r "
                          "WHERE e.resource_id = ?5 AND ?3 >> e.kind & 1 AND r.first_seq IN ("
                          "  SELECT first_seq FROM runs WHERE pattern_id = e.pattern_id"
                          "  AND first_seq BETWEEN ?1 - e.step AND ?2 - e.step"
                          "  ORDER BY first_seq %s LIMIT ?4) UNION ALL " SELECT_EVENTS
                          "FROM " EARLY_EVENTS "WHERE y.id = ?5 AND ?3 >> e.kind & 1"
                          "  AND r.first_seq + e.step BETWEEN ?1 AND ?2 "
                          "ORDER BY 1 %s LIMIT ?4",
                          order, order);
    else
        sql = vkt_sprintf(
            SELECT_EVENTS "FROM runs r CROSS JOIN pattern_events e ON e.pattern_id = r.pattern_id "
                          "WHERE r.first_seq BETWEEN"
                          "  coalesce((SELECT max(first_seq) FROM runs WHERE first_seq <= ?1), 0)"
                          "  AND ?2 AND e.step BETWEEN ?1 - r.first_seq AND ?2 - r.first_seq"
                          "  AND ?3 >> e.kind & 1 %s "
                          "ORDER BY r.first_seq %s, e.step %s LIMIT ?4",
            query->resource
                ? "AND ?5 = iif(e.resource_id < 0, r.base_resource - e.resource_id, e.resource_id)"
                : "",
            order, order);
    bool ok = append_events(db, sql, values, events, error);
    free(sql);
    return ok;
}

bool vkt_db_event_near(vkt_db *db, uint64_t seq, vkt_event *event, vkt_error *error)
{
    static const char cited[] =
        "SELECT seq, frame, call, 2, cause, command, queue_family, label_id, resource_id, "
        "0, 0, 0, 0, 0, 0, 0, NULL, NULL, NULL, NULL, 0, 0, 0, 0, 1, NULL "
        "FROM cited_reads WHERE seq = ?";
    vkt_event_list events = {0};
    bool has_spans = vkt_db_get_info(db)->has_spans;
    if (seq && has_spans)
        append_events(db, cited, &seq, &events, error);
    vkt_event_query query = {has_spans ? 1 : seq, seq, .limit = 1, .backwards = true};
    if (seq && !events.count)
        vkt_db_events(db, &query, &events, error);
    *event = events.count ? events.items[0] : (vkt_event){0};
    VKT_ARRAY_FREE(events);
    return !error->status;
}

bool vkt_db_pattern(vkt_db *db, uint64_t pattern, uint32_t kinds, vkt_event_list *events,
                    vkt_error *error)
{
    /* A column costs as much as a row, so the small numbers share one. */
    sqlite3_stmt *row = vkt_db_prepare_once(
        db,
        "SELECT (step << 16) | ((kind & 255) << 8) | (coalesce(cause, 0) & 255), label_id, "
        "resource_id,"
        "  iif(kind = 1, (aspects << 16) | ((mip & 255) << 8) | (mips & 255), 0),"
        "  iif(kind = 1, (layer << 32) | (layers & 0xFFFFFFFF), 0), iif(kind = 1, layout, 0) "
        "FROM pattern_events WHERE pattern_id = ?1 AND ?2 >> kind & 1 ORDER BY step",
        error);
    sqlite3_bind_int64(row, 1, (int64_t)pattern);
    sqlite3_bind_int64(row, 2, kinds & ((1U << VKT_EVENT_KIND_END) - 1));
    while (vkt_db_step(db, row, error)) {
        uint64_t head = number(row, 0);
        vkt_event event = {.seq = head >> 16,
                           .kind = (head >> 8 & 255) < VKT_EVENT_KIND_END ? head >> 8 & 255 : 0,
                           .cause = (head & 255) < VKT_CAUSE_END ? head & 255 : 0,
                           .label = number(row, 1),
                           .resource = number(row, 2)};
        if (event.kind == VKT_EVENT_TRANSITION) {
            uint64_t mips = number(row, 3), layers = number(row, 4);
            event.range = (vkt_resource_range){.aspects = (uint32_t)(mips >> 16),
                                               .mip = mips >> 8 & 255,
                                               .mips = mips & 255,
                                               .layer = (uint32_t)(layers >> 32),
                                               .layers = (uint32_t)layers};
            event.layout = number_or_none(row, 5);
        }
        VKT_PUSH(*events, event);
    }
    return !error->status;
}

bool vkt_db_seq_of_call(vkt_db *db, uint64_t call, uint64_t *seq, vkt_error *error)
{
    /* Frames ascend with their calls, so a bisection finds the last that starts by `call`. */
    uint64_t low = 0, high = query_number(db, "SELECT max(frame) FROM frames", NULL, error);
    while (low < high && !error->status) {
        uint64_t middle = high - (high - low) / 2;
        if (query_number(db, "SELECT first_call FROM frames WHERE frame = ?", &middle, error) >
            call)
            high = middle - 1;
        else
            low = middle;
    }
    *seq = query_number(db,
                        "SELECT coalesce("
                        "  (SELECT min(seq) FROM events WHERE frame = ?1 AND call = ?2),"
                        "  (SELECT max(seq) FROM events WHERE frame = ?1 AND call < ?2),"
                        "  (SELECT first_seq - 1 FROM frames WHERE frame = ?1))",
                        (uint64_t[]){low, call}, error);
    return !error->status;
}

/* For one aspect and mip, or for a buffer: which of a list of events set each field last, as its
 * index plus 1, over layers or bytes. */
typedef struct painting {
    vkt_intervals layout, owner, contents;
} painting;

static void paint(painting *paints, const vkt_event *event, uint64_t mark, uint64_t begin,
                  uint64_t end)
{
    bool is_use = event->kind == VKT_EVENT_READ || event->kind == VKT_EVENT_WRITE;
    if (event->layout != VKT_EVENT_NONE && !is_use)
        vkt_intervals_set(&paints->layout, begin, end, mark);
    if (event->to_family != VKT_EVENT_NONE)
        vkt_intervals_set(&paints->owner, begin, end, mark);
    if (event->contents)
        vkt_intervals_set(&paints->contents, begin, end, mark);
}

static void paint_part(painting *paints, const vkt_event_list *events,
                       const vkt_resource_range *part)
{
    for (size_t i = 0; i < events->count; i++) {
        const vkt_resource_range *range = &events->items[i].range;
        if (!range->aspects && !range->size)
            paint(paints, &events->items[i], i + 1, 0, UINT64_MAX);
        else if (!part->aspects)
            paint(paints, &events->items[i], i + 1, range->offset,
                  vkt_end_of(range->offset, range->size));
        else if (range->aspects & part->aspects && part->mip >= range->mip &&
                 part->mip - range->mip < range->mips)
            paint(paints, &events->items[i], i + 1, range->layer,
                  (uint64_t)range->layer + range->layers);
    }
}

/* The event that set a field at `begin`. Moves `end` back to where another takes over. */
static const vkt_event *painter(const vkt_intervals *map, const vkt_event_list *events,
                                uint64_t begin, uint64_t *end)
{
    static const vkt_event nobody = {.layout = VKT_EVENT_NONE, .to_family = VKT_EVENT_NONE};
    vkt_interval run = vkt_intervals_run(map, begin, *end);
    *end = run.end;
    return run.value ? &events->items[run.value - 1] : &nobody;
}

static void append_states(const vkt_event_list *events, vkt_resource_range part,
                          vkt_db_state_list *states)
{
    painting paints = {0};
    paint_part(&paints, events, &part);
    uint64_t total = part.aspects ? part.layers : part.size;
    for (uint64_t begin = 0, end; begin < total; begin = end) {
        end = total;
        const vkt_event *layout = painter(&paints.layout, events, begin, &end);
        const vkt_event *owner = painter(&paints.owner, events, begin, &end);
        const vkt_event *contents = painter(&paints.contents, events, begin, &end);
        if (part.aspects) {
            part.layer = (uint32_t)begin;
            part.layers = (uint32_t)(end - begin);
        } else {
            part.offset = begin;
            part.size = end - begin;
        }
        VKT_PUSH(*states,
                 (vkt_db_state){
                     .range = part,
                     .layout = layout->layout,
                     .owner = owner->kind == VKT_EVENT_RELEASE ? VKT_EVENT_NONE : owner->to_family,
                     .contents = contents->contents ? contents->contents : VKT_CONTENTS_UNKNOWN,
                     .layout_seq = layout->seq,
                     .owner_seq = owner->seq,
                     .contents_seq = contents->seq,
                 });
    }
    VKT_ARRAY_FREE(paints.layout);
    VKT_ARRAY_FREE(paints.owner);
    VKT_ARRAY_FREE(paints.contents);
}

static void append_image_states(const vkt_event_list *events, sqlite3_stmt *image,
                                vkt_db_state_list *states)
{
    uint64_t mips = VKT_MIN(number(image, 1), (uint64_t)VKT_MAX_MIPS);
    uint32_t layers = (uint32_t)number(image, 2);
    bool has_slices = number(image, 3);
    for (uint32_t aspect = 1; aspect; aspect <<= 1) {
        if (!(number(image, 0) & aspect) || !vkt_aspect_name(aspect))
            continue;
        for (uint32_t mip = 0; mip < mips; mip++) {
            vkt_resource_range part = {.aspects = aspect, .mip = mip, .mips = 1};
            part.layers = has_slices ? VKT_MAX(layers >> mip, 1) : layers;
            append_states(events, part, states);
        }
    }
}

bool vkt_db_state_at(vkt_db *db, uint64_t resource, uint64_t seq, vkt_db_state_list *states,
                     vkt_error *error)
{
    /* Of each stored event, only its last occurrence matters. */
    static const char changes[] =
        "SELECT (SELECT max(first_seq) FROM runs"
        "        WHERE pattern_id = e.pattern_id AND first_seq <= ?2 - e.step) + e.step AS seq,"
        "       0, 0, " COLUMNS ", NULL FROM pattern_events e "
        "WHERE e.resource_id = ?1 AND e.kind != 2 AND seq NOT NULL UNION ALL "
        "SELECT r.first_seq + e.step AS seq, 0, 0, " COLUMNS ", NULL FROM " EARLY_EVENTS
        "WHERE y.id = ?1 AND e.kind != 2 AND seq <= ?2 ORDER BY seq";
    static const char shape[] = "SELECT aspects, mips, tracked_layers, tracked_layers != layers, "
                                "size FROM resource_details WHERE id = ?";
    vkt_event_list events = {0};
    sqlite3_stmt *row = NULL;
    if (append_events(db, changes, (uint64_t[]){resource, seq}, &events, error) && events.count)
        row = query_with(db, shape, &resource, error);
    if (vkt_db_step(db, row, error)) {
        if (number(row, 0))
            append_image_states(&events, row, states);
        else
            append_states(&events, (vkt_resource_range){.size = number(row, 4)}, states);
    }
    sqlite3_finalize(row);
    VKT_ARRAY_FREE(events);
    return !error->status;
}
