#include "capture/work/set_summary.h"

enum {
    BINDING_BITS = 64
};

typedef struct vkt_set_summary {
    vkt_joined_ranges reads, writes[BINDING_BITS];
    uint64_t written; /* the bits for which `writes` is kept */
    VKT_ARRAY(uint32_t) changed, varying;
    size_t replaced;
} summary;

void vkt_set_summary_free(vkt_layer_set *set)
{
    summary *s = set->summary;
    if (!s)
        return;
    vkt_joined_ranges_clear(&s->reads);
    for (size_t bit = 0; bit < BINDING_BITS; bit++)
        vkt_joined_ranges_clear(&s->writes[bit]);
    VKT_ARRAY_FREE(s->changed);
    VKT_ARRAY_FREE(s->varying);
    free(s);
    set->summary = NULL;
}

void vkt_set_summary_note_change(vkt_layer_set *set, uint32_t position, bool replaces)
{
    summary *s = set->summary;
    if (!s)
        return;
    s->replaced += replaces;
    if (s->replaced > set->descriptors.count / 4)
        vkt_set_summary_free(set);
    else
        VKT_TRY_PUSH(s->changed, position);
}

static bool varies(const vkt_layer_descriptor *descriptor)
{
    return descriptor->dynamic_number || descriptor->reach.is_sparse;
}

static void add_write(vkt_scope *scope, summary *s, const vkt_layer_descriptor *descriptor,
                      uint64_t written)
{
    if (descriptor->reach.access & VKT_REACH_MAY_WRITE && !varies(descriptor) &&
        written & vkt_binding_bit(descriptor->binding))
        vkt_reach_visit(scope, &descriptor->reach,
                        &(vkt_range_visitor){vkt_joined_ranges_add,
                                             &s->writes[descriptor->binding % BINDING_BITS]});
}

static void add(vkt_scope *scope, vkt_layer_set *set, uint32_t position)
{
    summary *s = set->summary;
    const vkt_layer_descriptor *descriptor = &set->descriptors.items[position];
    vkt_reach reach = descriptor->reach;
    reach.access = VKT_REACH_READ;
    if (varies(descriptor))
        VKT_TRY_PUSH(s->varying, position);
    else
        vkt_reach_visit(scope, &reach, &(vkt_range_visitor){vkt_joined_ranges_add, &s->reads});
    add_write(scope, s, descriptor, s->written);
}

bool vkt_set_summary_visit(vkt_scope *scope, vkt_layer_set *set, uint64_t written,
                           const vkt_range_visitor *visitor, const uint32_t **varying,
                           size_t *varying_count)
{
    if (!set->summary) {
        set->summary = calloc(1, sizeof *set->summary);
        if (!set->summary)
            return false;
        for (uint32_t position = 0; position < set->descriptors.count; position++)
            add(scope, set, position);
    }
    summary *s = set->summary;
    VKT_EACH (position, s->changed)
        add(scope, set, *position);
    s->changed.count = 0;
    if (written & ~s->written)
        VKT_EACH (descriptor, set->descriptors)
            add_write(scope, s, descriptor, written & ~s->written);
    s->written |= written;

    vkt_joined_ranges_visit(&s->reads, visitor);
    for (; written; written &= written - 1)
        vkt_joined_ranges_visit(&s->writes[__builtin_ctzll(written)], visitor);
    *varying = s->varying.items;
    *varying_count = s->varying.count;
    return true;
}
