/* A variable holds the last few stores, each with its guard. A load chooses between those that may
 * reach it. */
#include "model/calls/spirv/scan.h"

enum {
    MAX_STORES = 8
};

typedef struct store {
    const vkt_symbol *value;
    vkt_expression guard;
    uint32_t time, count; /* with the earlier ones */
    const struct store *earlier;
} store;

typedef struct vkt_scan_variable {
    const store *last;
    uint32_t declared_at;
    /* Loads in the present loops: when the last one was, and the oldest store that any saw. */
    uint32_t loaded_at, oldest_seen;
    const vkt_symbol *assumed; /* what those took a variable for that a loop displaces */
} variable;

void vkt_scan_note_change(vkt_scan *scan, uint32_t id, vkt_loop_change change)
{
    if (scan->slots[id].change >= change || scan->is_last_pass)
        return;
    scan->slots[id].change = change;
    scan->needs_pass = true;
}

static const store *add_store(vkt_scan *scan, const vkt_symbol *value, const store *earlier)
{
    store *made = vkt_scan_allocate(scan, sizeof *made);
    if (made)
        *made =
            (store){value, scan->guard, ++scan->clock, earlier ? earlier->count + 1 : 1, earlier};
    return made;
}

const vkt_symbol *vkt_variable_declare(vkt_scan *scan, const uint32_t *instruction)
{
    uint32_t id = instruction[2];
    const vkt_symbol *initial = vkt_spirv_length(instruction) > 4
                                    ? vkt_scan_operand(scan, instruction, 4)
                                    : &vkt_symbol_undefined;
    variable *made = scan->slots[id].variable = vkt_scan_allocate(scan, sizeof *made);
    if (!made || !(made->last = add_store(scan, initial, NULL)))
        return NULL;
    made->declared_at = scan->clock;
    return vkt_symbol_make(scan, &(vkt_symbol){VKT_SYMBOL_LOCAL, .variable = id}, NULL);
}

static const vkt_symbol *resolve(vkt_scan *scan, const store *from, uint32_t *oldest)
{
    vkt_expression happened = vkt_condition_given(scan, from->guard, scan->guard);
    *oldest = from->time;
    if (!from->earlier || vkt_expression_is(&scan->found.expressions, happened, 1))
        return from->value;
    return vkt_symbol_choose(scan, happened, from->value, resolve(scan, from->earlier, oldest));
}

static const vkt_symbol *load_whole(vkt_scan *scan, uint32_t id)
{
    variable *from = scan->slots[id].variable;
    uint32_t oldest;
    const vkt_symbol *value = resolve(scan, from->last, &oldest);
    if (!scan->loop_count || oldest > scan->loop_starts[scan->loop_count - 1])
        return value;
    /* It comes from before the loop, so a store further on may replace it for the next round. */
    bool is_first = from->loaded_at < scan->loop_starts[0];
    from->oldest_seen = is_first ? oldest : VKT_MIN(from->oldest_seen, oldest);
    from->loaded_at = scan->clock;
    vkt_loop_change change = scan->is_last_pass ? VKT_LOOP_REPLACES : scan->slots[id].change;
    if (change == VKT_LOOP_KEEPS)
        return value;
    value = vkt_symbol_widen(scan, value);
    if (change == VKT_LOOP_REPLACES)
        return NULL;
    if (is_first || !from->assumed)
        from->assumed = value;
    return vkt_symbols_equal(value, from->assumed) ? value : NULL;
}

/* Whether what was assumed of a variable holds for a value. */
static bool covers(const vkt_symbol *assumed, const vkt_symbol *value)
{
    if (!vkt_symbol_is(assumed, VKT_SYMBOL_COMPOSITE))
        return !assumed || vkt_symbols_equal(assumed, value);
    for (uint32_t i = 0; i < assumed->count; i++)
        if (!covers(assumed->parts[i], vkt_symbol_part(value, i)))
            return false;
    return true;
}

static bool reaches_earlier_load(const vkt_scan *scan, const variable *to)
{
    for (uint32_t i = 0; i < scan->loop_count; i++)
        if (to->oldest_seen < scan->loop_starts[i] && scan->loop_starts[i] <= to->loaded_at)
            return true;
    return false;
}

static void store_whole(vkt_scan *scan, uint32_t id, const vkt_symbol *value)
{
    variable *to = scan->slots[id].variable;
    scan->oldest_effect = VKT_MIN(scan->oldest_effect, to->declared_at);
    if (reaches_earlier_load(scan, to)) {
        vkt_scan_lose(scan, value);
        /* Only a pass that made the assumption can refute it. */
        vkt_scan_note_change(scan, id,
                             covers(to->assumed, vkt_symbol_widen(scan, value))
                                 ? VKT_LOOP_DISPLACES
                                 : VKT_LOOP_REPLACES);
    }
    const store *earlier = to->last;
    while (earlier && vkt_expression_is(&scan->found.expressions,
                                        vkt_condition_given(scan, scan->guard, earlier->guard), 1))
        earlier = earlier->earlier;
    if (earlier && earlier->count == MAX_STORES) {
        store *unknown = vkt_scan_allocate(scan, sizeof *unknown);
        for (; earlier; earlier = earlier->earlier)
            vkt_scan_lose(scan, earlier->value);
        if (unknown)
            *unknown = (store){.guard = vkt_expression_literal(&scan->found.expressions, 1, 1),
                               .count = 1};
        earlier = unknown;
    }
    const store *made = add_store(scan, value, earlier);
    if (made)
        to->last = made;
}

const vkt_symbol *vkt_variable_load(vkt_scan *scan, const vkt_symbol *pointer)
{
    uint64_t index;
    if (!pointer->count)
        return load_whole(scan, pointer->variable);
    return vkt_symbol_number(scan, pointer->parts[1], &index)
               ? vkt_symbol_part(vkt_variable_load(scan, pointer->parts[0]), index)
               : NULL;
}

void vkt_variable_store(vkt_scan *scan, const vkt_symbol *pointer, const vkt_symbol *value)
{
    for (; pointer->count; pointer = pointer->parts[0]) {
        uint64_t index;
        if (!vkt_symbol_number(scan, pointer->parts[1], &index))
            index = UINT64_MAX;
        value = vkt_symbol_with_part(scan, vkt_variable_load(scan, pointer->parts[0]),
                                     pointer->type, index, value);
    }
    store_whole(scan, pointer->variable, value);
}
