#include "analyze/db/history.h"

#include "base/map.h"
#include "format/codec/hash.h"
#include "format/codec/reflect.h"
#include "model/calls/subresource.h"

#include <string.h>

enum {
    LONGEST_RUN = 4096,
    /* A frame that is new as a whole is cut into parts, which may be old. An event whose hash is a
     * multiple of CUT_ONE_IN ends a part, so one changed event leaves the other parts alone. */
    SHORTEST_PART = 12,
    LONGEST_PART = 128,
    CUT_ONE_IN = 16,
    /* Bounds the memory for hashes. Forgetting them only costs room in the file. */
    MOST_REMEMBERED = 1 << 19,
    /* A call that is between one and two such blocks of frames old counts as recorded for good. */
    BLOCK_FRAMES = 32,
    /* A resource is young, and is named by its distance from the run's base_resource, for this many
     * frames. What is done to new resources then repeats, though their ids never do. One that is
     * read often, as a staging buffer is, serves many others, and is better named outright. */
    YOUNG_FRAMES = 4,
    YOUNG_READS = 32,
    /* More skipped reads in a row end the run, as their number varies from frame to frame. */
    LONGEST_GAP = 3,
    RECALLED_READS = 1 << 17,
};

/* A row of pattern_events, with no padding to spoil its hash. The ids of the young are 0 here. */
typedef struct row {
    uint64_t fixed_call, label, resource, other, offset, size, memory_offset, memory_size;
    uint32_t layer, layers, old_layout, layout, queue_family, from_family, to_family, masks;
    uint32_t gap; /* the skipped reads before it */
    uint16_t aspects, command, starts_call;
    uint8_t kind, cause, contents, proven, mip, mips;
} row;
_Static_assert(sizeof(row) == 112, "a row has no padding");

typedef struct skipped_read {
    uint64_t seq, frame, call, label, resource;
    uint32_t queue_family;
    uint16_t command, cause;
} skipped_read;

struct vkt_history {
    vkt_store *store;
    uint64_t frame, next_seq;
    uint64_t block_call, fixed_before;
    size_t count;
    row rows[LONGEST_RUN];
    uint64_t hashes[LONGEST_RUN], calls[LONGEST_RUN], seqs[LONGEST_RUN];
    uint64_t young_ids[2 * LONGEST_RUN]; /* each row's resource and other, or 0 */
    uint64_t distances[2 * LONGEST_RUN]; /* of those from the base of the run in hand */
    char digits[LONGEST_RUN * 20];

    vkt_map patterns;                       /* from a hash to an id */
    vkt_map seen_once;                      /* hashes of the frames that were stored in parts */
    vkt_map young;                          /* by id: 1 more than its reads */
    VKT_ARRAY(uint64_t) born[YOUNG_FRAMES]; /* by frame, modulo */
    skipped_read *skipped;                  /* by seq, modulo */
    uint64_t pattern_count, stored_reads;
    uint64_t numbers; /* past the highest mip or layer of any transition */
    vkt_map layouts;  /* those in use, plus 1 */
    bool uses_command[VKT_COMMAND_LIMIT];
};

vkt_history *vkt_history_create(vkt_store *store)
{
    vkt_history *history = VKT_NEW(vkt_history);
    history->store = store;
    history->next_seq = 1;
    history->numbers = VKT_MAX_MIPS;
    return history;
}

void vkt_history_destroy(vkt_history *history)
{
    if (!history)
        return;
    vkt_map_free(&history->patterns);
    vkt_map_free(&history->young);
    for (size_t i = 0; i < YOUNG_FRAMES; i++)
        VKT_ARRAY_FREE(history->born[i]);
    free(history->skipped);
    vkt_map_free(&history->seen_once);
    vkt_map_free(&history->layouts);
    free(history);
}

static uint64_t recall(const vkt_map *map, uint64_t hash)
{
    return (uintptr_t)vkt_map_get(map, hash);
}

static void remember(vkt_map *map, uint64_t hash, uint64_t id)
{
    if (map->count >= MOST_REMEMBERED)
        vkt_map_clear(map);
    vkt_map_put(map, hash, (void *)(uintptr_t)id);
}

static vkt_cell or_none(uint32_t value)
{
    return vkt_cell_if(value != VKT_EVENT_NONE, value);
}

static void note_names(vkt_history *history, const row *event)
{
    history->uses_command[event->command] = true;
    vkt_map_put(&history->layouts, (uint32_t)(event->old_layout + 1), history);
    vkt_map_put(&history->layouts, (uint32_t)(event->layout + 1), history);
    if (event->kind == VKT_EVENT_TRANSITION)
        history->numbers = VKT_MAX(history->numbers, (uint64_t)event->layer + event->layers);
}

static void store_row(vkt_history *history, uint64_t pattern, size_t step, size_t slot, size_t at)
{
    const row *event = &history->rows[at];
    const uint64_t *distances = &history->distances[2 * at];
    history->stored_reads += event->kind == VKT_EVENT_READ;
    note_names(history, event);
    VKT_INSERT(history->store, "pattern_events", vkt_cell_number(pattern), vkt_cell_number(step),
               vkt_cell_number(event->kind), vkt_cell_id(event->cause), vkt_cell_id(event->command),
               vkt_cell_id(event->fixed_call), vkt_cell_if(!event->fixed_call, slot),
               or_none(event->queue_family), vkt_cell_id(event->label),
               vkt_cell_id(event->resource - distances[0]), vkt_cell_id(event->aspects),
               vkt_cell_if(event->aspects, event->mip), vkt_cell_id(event->mips),
               vkt_cell_if(event->aspects, event->layer), vkt_cell_id(event->layers),
               vkt_cell_if(event->size, event->offset), vkt_cell_id(event->size),
               or_none(event->old_layout), or_none(event->layout), or_none(event->from_family),
               or_none(event->to_family), vkt_cell_id(event->contents),
               vkt_cell_id(event->other - distances[1]),
               vkt_cell_if(event->memory_size, event->memory_offset),
               vkt_cell_id(event->memory_size), vkt_cell_number(event->proven),
               vkt_cell_id(event->masks));
}

typedef struct part {
    size_t begin, end;
    uint64_t base_resource; /* 1 below its lowest young id; UINT64_MAX where it has none */
    uint64_t hash;
} part;

/* Also fills the part's `distances`. */
static part measure(vkt_history *history, size_t begin, size_t end)
{
    part p = {begin, end, UINT64_MAX};
    for (size_t i = 2 * begin; i < 2 * end; i++)
        p.base_resource = VKT_MIN(p.base_resource, history->young_ids[i] - 1);
    for (size_t i = 2 * begin; i < 2 * end; i++)
        history->distances[i] = history->young_ids[i] ? history->young_ids[i] - p.base_resource : 0;
    p.hash = vkt_xxh3(&history->hashes[begin], (end - begin) * sizeof(uint64_t), 0);
    if (p.base_resource != UINT64_MAX)
        p.hash += vkt_xxh3(&history->distances[2 * begin], 2 * (end - begin) * sizeof(uint64_t), 0);
    return p;
}

/* The events of one call share a slot among their run's offsets. */
static bool takes_slot(const vkt_history *history, size_t begin, size_t at)
{
    return !history->rows[at].fixed_call && (at == begin || history->rows[at].starts_call);
}

static uint64_t store_pattern(vkt_history *history, uint64_t hash, size_t begin, size_t end)
{
    uint64_t id = recall(&history->patterns, hash);
    if (id)
        return id;
    id = ++history->pattern_count;
    remember(&history->patterns, hash, id);
    for (size_t i = begin, slots = 0; i < end; i++) {
        slots += takes_slot(history, begin, i);
        store_row(history, id, history->seqs[i] - history->seqs[begin], slots - 1, i);
    }
    return id;
}

/* Turns the calls of a run, in place, into `count` offsets from their lowest, which it returns. */
static uint64_t make_offsets(vkt_history *history, size_t begin, size_t end, size_t *count)
{
    uint64_t *offsets = &history->calls[begin], base = UINT64_MAX;
    *count = 0;
    for (size_t i = begin; i < end; i++) {
        if (takes_slot(history, begin, i)) {
            base = VKT_MIN(base, history->calls[i]);
            offsets[(*count)++] = history->calls[i];
        }
    }
    for (size_t i = 0; i < *count; i++)
        offsets[i] -= base;
    return *count ? base : 0;
}

static uint64_t store_offsets(vkt_history *history, const uint64_t *offsets, size_t count)
{
    uint64_t id, hash = vkt_xxh3(offsets, count * sizeof *offsets, 0);
    if (!vkt_store_number(history->store, "call_offsets", hash, &id))
        return id;

    uint64_t highest = 0;
    for (size_t i = 0; i < count; i++)
        highest = VKT_MAX(highest, offsets[i]);
    size_t width = 1;
    for (; highest >= 10; highest /= 10)
        width++;
    for (size_t i = 0; i < count; i++) {
        uint64_t rest = offsets[i];
        for (size_t digit = width; digit-- > 0; rest /= 10)
            history->digits[i * width + digit] = (char)('0' + rest % 10);
    }
    VKT_INSERT(history->store, "call_offsets", vkt_cell_number(id), vkt_cell_number(width),
               {SQLITE_BLOB, count * width, history->digits});
    return id;
}

static void store_run(vkt_history *history, part p)
{
    size_t begin = p.begin, end = p.end;
    uint64_t pattern = store_pattern(history, p.hash, begin, end);
    size_t count;
    uint64_t base = make_offsets(history, begin, end, &count);
    uint64_t offsets = store_offsets(history, &history->calls[begin], count);
    VKT_INSERT(history->store, "runs", vkt_cell_number(history->seqs[begin]),
               vkt_cell_number(history->seqs[end - 1] + 1 - history->seqs[begin]),
               vkt_cell_number(history->frame), vkt_cell_number(pattern), vkt_cell_number(base),
               vkt_cell_number(offsets),
               vkt_cell_if(p.base_resource != UINT64_MAX, p.base_resource));
}

static void store_in_parts(vkt_history *history)
{
    for (size_t begin = 0, end = 1; end <= history->count; end++) {
        /* What the host did before a submit often names old resources, and so never repeats. */
        bool is_cut = end == history->count || (end - begin >= SHORTEST_PART &&
                                                (history->hashes[end - 1] % CUT_ONE_IN == 0 ||
                                                 history->rows[end].kind == VKT_EVENT_SUBMIT));
        if (is_cut || end - begin == LONGEST_PART) {
            store_run(history, measure(history, begin, end));
            begin = end;
        }
    }
}

static void flush(vkt_history *history)
{
    if (!history->count)
        return;
    part whole = measure(history, 0, history->count);
    if (history->count <= SHORTEST_PART || recall(&history->patterns, whole.hash) ||
        vkt_map_remove(&history->seen_once, whole.hash)) {
        store_run(history, whole);
    } else {
        remember(&history->seen_once, whole.hash, 1);
        store_in_parts(history);
    }
    history->count = 0;
}

void vkt_history_begin_frame(vkt_history *history, uint64_t frame, uint64_t first_call)
{
    flush(history);
    for (uint64_t i = 0; i < VKT_MIN(frame - history->frame, YOUNG_FRAMES); i++) {
        VKT_EACH (id, history->born[(frame - i) % YOUNG_FRAMES])
            vkt_map_remove(&history->young, *id);
        history->born[(frame - i) % YOUNG_FRAMES].count = 0;
    }
    history->frame = frame;
    if (frame % BLOCK_FRAMES == 0) {
        history->fixed_before = history->block_call;
        history->block_call = first_call;
    }
}

/* The event's resource where that is young, else 0. */
static uint64_t young_resource(vkt_history *history, const vkt_event *event)
{
    uint64_t id = event->resource;
    if (event->kind == VKT_EVENT_CREATE && id <= INT64_MAX) {
        vkt_map_put(&history->young, id, (void *)1);
        VKT_PUSH(history->born[history->frame % YOUNG_FRAMES], id);
    }
    uintptr_t reads = (uintptr_t)vkt_map_get(&history->young, id);
    if (!reads || reads > YOUNG_READS)
        return 0;
    if (event->kind == VKT_EVENT_READ)
        vkt_map_put(&history->young, id, (void *)(reads + 1));
    return id;
}

static uint64_t young_other(const vkt_history *history, const vkt_event *event)
{
    bool is_resource = event->kind == VKT_EVENT_ALIAS_WRITE || event->kind == VKT_EVENT_STATE;
    return is_resource && vkt_map_get(&history->young, event->other) ? event->other : 0;
}

uint64_t vkt_history_add(vkt_history *history, const vkt_event *event)
{
    uint64_t gap = history->count ? history->next_seq - history->seqs[history->count - 1] - 1 : 0;
    if (history->count == LONGEST_RUN || gap > LONGEST_GAP)
        flush(history);
    size_t at = history->count++;
    uint64_t *young = &history->young_ids[2 * at];
    young[0] = young_resource(history, event);
    young[1] = young_other(history, event);
    history->rows[at] = (row){
        .fixed_call = event->call < history->fixed_before ? event->call : 0,
        .label = event->label,
        .resource = young[0] ? 0 : event->resource,
        .other = young[1] ? 0 : event->other,
        .masks = event->masks,
        .gap = at ? (uint32_t)gap : 0,
        .offset = event->range.offset,
        .size = event->range.size,
        .memory_offset = event->memory_offset,
        .memory_size = event->memory_size,
        .layer = event->range.layer,
        .layers = event->range.layers,
        .old_layout = event->old_layout,
        .layout = event->layout,
        .queue_family = event->queue_family,
        .from_family = event->from_family,
        .to_family = event->to_family,
        .aspects = (uint16_t)event->range.aspects,
        .starts_call = !at || event->call != history->calls[at - 1],
        .command = event->command < VKT_COMMAND_LIMIT ? (uint16_t)event->command : 0,
        .kind = (uint8_t)event->kind,
        .cause = (uint8_t)event->cause,
        .contents = (uint8_t)event->contents,
        .proven = event->proven,
        .mip = (uint8_t)event->range.mip,
        .mips = (uint8_t)event->range.mips,
    };
    history->hashes[at] = vkt_xxh3(&history->rows[at], sizeof(row), 0);
    history->calls[at] = event->call;
    return history->seqs[at] = history->next_seq++;
}

uint64_t vkt_history_skip(vkt_history *history, const vkt_event *read)
{
    if (!history->skipped)
        history->skipped = vkt_alloc(RECALLED_READS, sizeof *history->skipped);
    history->skipped[history->next_seq % RECALLED_READS] =
        (skipped_read){history->next_seq,
                       history->frame,
                       read->call,
                       read->label,
                       read->resource,
                       read->queue_family,
                       read->command < VKT_COMMAND_LIMIT ? (uint16_t)read->command : 0,
                       (uint16_t)read->cause};
    return history->next_seq++;
}

bool vkt_history_recall(const vkt_history *history, uint64_t seq, vkt_event *read)
{
    const skipped_read *kept = history->skipped ? &history->skipped[seq % RECALLED_READS] : NULL;
    if (!seq || !kept || kept->seq != seq)
        return false;
    *read = (vkt_event){seq,
                        kept->frame,
                        kept->call,
                        kept->resource,
                        .label = kept->label,
                        .kind = VKT_EVENT_READ,
                        .cause = kept->cause,
                        .command = kept->command,
                        .queue_family = kept->queue_family};
    return true;
}

void vkt_history_cite(vkt_history *history, uint64_t seq)
{
    vkt_event read;
    if (!vkt_history_recall(history, seq, &read))
        return;
    history->uses_command[read.command] = true;
    VKT_INSERT(history->store, "cited_reads", vkt_cell_number(seq), vkt_cell_number(read.frame),
               vkt_cell_number(read.call), vkt_cell_id(read.command), vkt_cell_id(read.label),
               or_none(read.queue_family), vkt_cell_id(read.cause), vkt_cell_id(read.resource));
}

uint64_t vkt_history_stored_reads(const vkt_history *history)
{
    return history->stored_reads;
}

uint64_t vkt_history_next_seq(const vkt_history *history)
{
    return history->next_seq;
}

static void store_name(vkt_history *history, const char *table, uint64_t id, const char *name)
{
    VKT_INSERT(history->store, table, vkt_cell_number(id), vkt_cell_text(name));
}

void vkt_history_finish(vkt_history *history)
{
    flush(history);
    for (unsigned id = 1; id < VKT_EVENT_KIND_END; id++)
        store_name(history, "kinds", id, vkt_event_kind_name(id));
    for (unsigned id = 1; id < VKT_CAUSE_END; id++)
        store_name(history, "causes", id, vkt_cause_name(id));
    for (unsigned id = 1; id < VKT_CONTENTS_END; id++)
        store_name(history, "contents", id, vkt_contents_name(id));
    for (unsigned id = 1; id < VKT_COMMAND_LIMIT; id++)
        if (history->uses_command[id])
            store_name(history, "commands", id, vkt_commands[id].name);
    for (uint32_t aspect = 1; aspect; aspect <<= 1)
        if (vkt_aspect_name(aspect))
            store_name(history, "aspects", aspect, vkt_aspect_name(aspect));
    VKT_MAP_EACH (entry, &history->layouts)
        store_name(history, "layouts", entry->key - 1,
                   VKT_ENUM_NAME(VkImageLayout, (int32_t)(entry->key - 1)));
    for (uint64_t n = 0; n < history->numbers; n++)
        VKT_INSERT(history->store, "numbers", vkt_cell_number(n));
}
