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
};

/* A row of pattern_events, with no padding to spoil its hash. */
typedef struct row {
    uint64_t fixed_call, label, resource, other, offset, size, memory_offset, memory_size;
    uint32_t layer, layers, old_layout, layout, queue_family, from_family, to_family;
    uint16_t aspects, command, starts_call;
    uint8_t kind, cause, contents, proven, mip, mips;
} row;
_Static_assert(sizeof(row) == 104, "a row has no padding");

struct vkt_history {
    vkt_store *store;
    uint64_t frame, first_seq; /* of the events in hand */
    uint64_t block_call, fixed_before;
    size_t count;
    row rows[LONGEST_RUN];
    uint64_t hashes[LONGEST_RUN], calls[LONGEST_RUN];
    char digits[LONGEST_RUN * 20];

    vkt_map patterns, offsets; /* from a hash to an id */
    vkt_map seen_once;         /* hashes of the frames that were stored in parts */
    uint64_t pattern_count, offsets_count;
    uint64_t numbers; /* past the highest mip or layer of any transition */
    vkt_map layouts;  /* those in use, plus 1 */
    bool uses_command[VKT_COMMAND_LIMIT];
};

vkt_history *vkt_history_create(vkt_store *store)
{
    vkt_history *history = VKT_NEW(vkt_history);
    history->store = store;
    history->first_seq = 1;
    history->numbers = VKT_MAX_MIPS;
    return history;
}

void vkt_history_destroy(vkt_history *history)
{
    if (!history)
        return;
    vkt_map_free(&history->patterns);
    vkt_map_free(&history->offsets);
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

static void store_row(vkt_history *history, uint64_t pattern, size_t step, size_t slot,
                      const row *event)
{
    note_names(history, event);
    VKT_INSERT(history->store, "pattern_events", vkt_cell_number(pattern), vkt_cell_number(step),
               vkt_cell_number(event->kind), vkt_cell_id(event->cause), vkt_cell_id(event->command),
               vkt_cell_id(event->fixed_call), vkt_cell_if(!event->fixed_call, slot),
               or_none(event->queue_family), vkt_cell_id(event->label),
               vkt_cell_id(event->resource), vkt_cell_id(event->aspects),
               vkt_cell_if(event->aspects, event->mip), vkt_cell_id(event->mips),
               vkt_cell_if(event->aspects, event->layer), vkt_cell_id(event->layers),
               vkt_cell_if(event->size, event->offset), vkt_cell_id(event->size),
               or_none(event->old_layout), or_none(event->layout), or_none(event->from_family),
               or_none(event->to_family), vkt_cell_id(event->contents), vkt_cell_id(event->other),
               vkt_cell_if(event->memory_size, event->memory_offset),
               vkt_cell_id(event->memory_size), vkt_cell_number(event->proven));
}

static uint64_t hash_of(const vkt_history *history, size_t begin, size_t end)
{
    return vkt_xxh3(&history->hashes[begin], (end - begin) * sizeof(uint64_t), 0);
}

/* The events of one call share a slot among their run's offsets. */
static bool takes_slot(const vkt_history *history, size_t begin, size_t at)
{
    return !history->rows[at].fixed_call && (at == begin || history->rows[at].starts_call);
}

static uint64_t store_pattern(vkt_history *history, size_t begin, size_t end)
{
    uint64_t hash = hash_of(history, begin, end), id = recall(&history->patterns, hash);
    if (id)
        return id;
    id = ++history->pattern_count;
    remember(&history->patterns, hash, id);
    for (size_t i = begin, slots = 0; i < end; i++) {
        slots += takes_slot(history, begin, i);
        store_row(history, id, i - begin, slots - 1, &history->rows[i]);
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
    uint64_t hash = vkt_xxh3(offsets, count * sizeof *offsets, 0);
    uint64_t id = recall(&history->offsets, hash);
    if (id)
        return id;
    id = ++history->offsets_count;
    remember(&history->offsets, hash, id);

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

static void store_run(vkt_history *history, size_t begin, size_t end)
{
    uint64_t pattern = store_pattern(history, begin, end);
    size_t count;
    uint64_t base = make_offsets(history, begin, end, &count);
    uint64_t offsets = store_offsets(history, &history->calls[begin], count);
    VKT_INSERT(history->store, "runs", vkt_cell_number(history->first_seq + begin),
               vkt_cell_number(end - begin), vkt_cell_number(history->frame),
               vkt_cell_number(pattern), vkt_cell_number(base), vkt_cell_number(offsets));
}

static void store_in_parts(vkt_history *history)
{
    for (size_t begin = 0, end = 1; end <= history->count; end++) {
        bool is_cut = end - begin >= SHORTEST_PART && history->hashes[end - 1] % CUT_ONE_IN == 0;
        if (is_cut || end - begin == LONGEST_PART || end == history->count) {
            store_run(history, begin, end);
            begin = end;
        }
    }
}

static void flush(vkt_history *history)
{
    if (!history->count)
        return;
    uint64_t hash = hash_of(history, 0, history->count);
    if (recall(&history->patterns, hash) || vkt_map_remove(&history->seen_once, hash)) {
        store_run(history, 0, history->count);
    } else {
        remember(&history->seen_once, hash, 1);
        store_in_parts(history);
    }
    history->first_seq += history->count;
    history->count = 0;
}

void vkt_history_begin_frame(vkt_history *history, uint64_t frame, uint64_t first_call)
{
    flush(history);
    history->frame = frame;
    if (frame % BLOCK_FRAMES == 0) {
        history->fixed_before = history->block_call;
        history->block_call = first_call;
    }
}

uint64_t vkt_history_add(vkt_history *history, const vkt_event *event)
{
    if (history->count == LONGEST_RUN)
        flush(history);
    size_t at = history->count++;
    history->rows[at] = (row){
        .fixed_call = event->call < history->fixed_before ? event->call : 0,
        .label = event->label,
        .resource = event->resource,
        .other = event->other,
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
    return history->first_seq + at;
}

uint64_t vkt_history_next_seq(const vkt_history *history)
{
    return history->first_seq + history->count;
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
