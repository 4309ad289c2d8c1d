/* Resources that share memory now, and did not before. */
#include "base/text.h"
#include "diff/comparison.h"

#include <string.h>

typedef struct alias {
    const vkt_diff_resource *resources[2];
    uint64_t seq, frame, call, size;
    uint64_t count; /* of the pairs between the same two classes */
} alias;

typedef struct alias_set {
    VKT_ARRAY(alias *) list;
    vkt_map by_classes;
} alias_set;

static uint64_t key_of(const alias *pair)
{
    uintptr_t a = (uintptr_t)vkt_diff_identity(pair->resources[0]->class);
    uintptr_t b = (uintptr_t)vkt_diff_identity(pair->resources[1]->class);
    return vkt_diff_mix(VKT_MIN(a, b), VKT_MAX(a, b));
}

/* An allocator hands out the range of a resource whose destruction is only put off. The two then
 * overlap by the chance of timing, and the older one is never used again. */
static bool is_recycling(const vkt_diff_side *run, const alias *pair)
{
    const vkt_diff_resource *older = pair->resources[0];
    uint64_t frame = pair->frame - run->info->first_frame;
    return older->died < run->frames.count && older->born < frame &&
           (older->last_use == VKT_DIFF_NEVER || older->last_use < frame);
}

typedef struct loader {
    vkt_comparison *comparison;
    const vkt_diff_side *run;
    alias_set set;
    const vkt_diff_resource *later; /* of the last pair */
} loader;

static void add_pair(void *context, const vkt_db_alias_pair *stored)
{
    loader *self = context;
    if (!self->later || self->later->id != stored->b)
        self->later = vkt_map_get(&self->run->by_id, stored->b);
    alias pair = {{vkt_map_get(&self->run->by_id, stored->a), self->later},
                  stored->seq,
                  stored->frame,
                  stored->call,
                  stored->size};
    if (!pair.resources[0] || !pair.resources[1] || is_recycling(self->run, &pair))
        return;
    alias *known = vkt_map_get(&self->set.by_classes, key_of(&pair));
    if (!known) {
        known = vkt_arena_memdup(&self->comparison->arena, &pair, sizeof pair);
        vkt_map_put(&self->set.by_classes, key_of(&pair), known);
        VKT_PUSH(self->set.list, known);
    }
    known->count++;
}

/* Overlaps of padding alone are left out: offsets and the driver decide them. */
static alias_set load_aliases(vkt_comparison *comparison, const vkt_diff_side *run)
{
    loader self = {comparison, run};
    vkt_db_alias_pairs(run->db, add_pair, &self, comparison->error);
    return self.set;
}

static bool is_new(vkt_comparison *comparison, const alias *pair, const alias *before)
{
    const vkt_diff_side *run = &comparison->sides[VKT_CANDIDATE];
    for (int i = 0; i < 2; i++) {
        const vkt_diff_class *class = pair->resources[i]->class;
        if (class->is_fleeting ||
            (!class->partner && comparison->sides[VKT_BASELINE].info->trimmed))
            return false;
        /* Numbers of pairs mean something only between the same resources. */
        if (before && (!class->partner || class->members.count != class->partner->members.count))
            return false;
    }
    if (before)
        return pair->count > before->count;
    uint64_t first = run->info->first_frame;
    return !vkt_diff_leave_out(comparison, VKT_CANDIDATE, VKT_MAX(pair->frame, first) - first);
}

static void report(vkt_comparison *comparison, const alias *pair)
{
    /* By name, as the order of binding must not show. */
    const char *names[] = {vkt_diff_name(comparison, pair->resources[0]),
                           vkt_diff_name(comparison, pair->resources[1])};
    int first = strcmp(names[0], names[1]) > 0;
    const vkt_diff_resource *resource = pair->resources[first];
    vkt_difference difference = {
        .kind = VKT_DIFF_ALIAS_PAIR,
        .resource = names[first],
        .other_resource = names[!first],
        .message = vkt_diff_text(comparison->diff, "now aliases %s", names[!first]),
    };
    vkt_diff_place *now = &difference.sides[VKT_CANDIDATE];
    *now = vkt_diff_place_of(
        comparison, VKT_CANDIDATE, resource,
        vkt_diff_text(comparison->diff, "%s shared", vkt_text_size(pair->size).text));
    now->seq = pair->seq;
    now->frame = pair->frame;
    now->call = pair->call;
    if (resource->class->partner)
        difference.sides[VKT_BASELINE] = vkt_diff_place_of(
            comparison, VKT_BASELINE, resource->class->partner->members.items[0], NULL);
    difference.sides[VKT_BASELINE].value = "apart";
    vkt_diff_record(comparison, &difference);
}

void vkt_diff_compare_aliases(vkt_comparison *comparison)
{
    alias_set sets[VKT_SIDES];
    for (int side = 0; side < VKT_SIDES; side++)
        sets[side] = load_aliases(comparison, &comparison->sides[side]);
    VKT_EACH (pair, sets[VKT_CANDIDATE].list)
        if (is_new(comparison, *pair, vkt_map_get(&sets[VKT_BASELINE].by_classes, key_of(*pair))))
            report(comparison, *pair);
    for (int side = 0; side < VKT_SIDES; side++) {
        VKT_ARRAY_FREE(sets[side].list);
        vkt_map_free(&sets[side].by_classes);
    }
}
