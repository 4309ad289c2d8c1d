#include "analyze/track/labels.h"

#include "format/codec/hash.h"

#include <string.h>

enum {
    MOST_OPEN = 64,      /* a program that never ends its labels reaches this */
    LONGEST_NAME = 1024, /* bytes; the rest is cut off */
    /* Bounds the memory for labels that hold a counter. A forgotten one only gets a second row. */
    MOST_REMEMBERED = 1 << 19,
};

static void store_label(vkt_analysis *a, size_t depth, uint64_t parent)
{
    const vkt_open_label *labels = a->queue->labels.items;
    char *path = vkt_strdup(labels[0].name);
    for (size_t i = 1; i <= depth; i++) {
        char *longer = vkt_sprintf("%s/%s", path, labels[i].name);
        free(path);
        path = longer;
    }
    VKT_INSERT(a->store, "labels", vkt_cell_number(labels[depth].id), vkt_cell_id(parent),
               vkt_cell_number(depth), vkt_cell_text(labels[depth].name), vkt_cell_text(path));
    free(path);
}

static uint64_t innermost(const vkt_tracked_queue *queue)
{
    return queue && queue->labels.count ? queue->labels.items[queue->labels.count - 1].id : 0;
}

/* Gives ids to the open labels from `depth` on, whose paths have changed. */
static void renumber(vkt_analysis *a, size_t depth)
{
    vkt_open_label *labels = a->queue->labels.items;
    for (; depth < a->queue->labels.count; depth++) {
        uint64_t parent = depth ? labels[depth - 1].id : 0;
        uint64_t key = vkt_xxh3(labels[depth].name, strlen(labels[depth].name), parent);
        labels[depth].id = (uintptr_t)vkt_map_get(&a->label_ids, key);
        if (labels[depth].id)
            continue;
        if (a->label_ids.count >= MOST_REMEMBERED)
            vkt_map_clear(&a->label_ids);
        labels[depth].id = ++a->label_count;
        vkt_map_put(&a->label_ids, key, (void *)(uintptr_t)labels[depth].id);
        store_label(a, depth, parent);
    }
    a->label = innermost(a->queue);
    vkt_emit_mark(a, VKT_EVENT_LABEL, 0);
}

/* How many of the open labels are the queue's own. */
static size_t own_count(const vkt_tracked_queue *queue)
{
    size_t count = 0;
    while (count < queue->labels.count && queue->labels.items[count].is_on_queue)
        count++;
    return count;
}

void vkt_labels_begin(vkt_analysis *a, const char *name, bool is_on_queue)
{
    vkt_tracked_queue *queue = a->queue;
    if (queue->labels.count == MOST_OPEN) {
        queue->unlisted_labels++;
        return;
    }
    size_t depth = is_on_queue ? own_count(queue) : queue->labels.count;
    VKT_RESERVE(queue->labels, queue->labels.count + 1);
    vkt_open_label *label = &queue->labels.items[depth];
    memmove(label + 1, label, (queue->labels.count++ - depth) * sizeof *label);
    *label = (vkt_open_label){.name = strndup(name ? name : "", LONGEST_NAME),
                              .is_on_queue = is_on_queue};
    if (!label->name)
        vkt_out_of_memory();
    renumber(a, depth);
}

void vkt_labels_end(vkt_analysis *a, bool is_on_queue)
{
    vkt_tracked_queue *queue = a->queue;
    if (queue->unlisted_labels) {
        queue->unlisted_labels--;
        return;
    }
    size_t own = own_count(queue), end = is_on_queue ? own : queue->labels.count;
    if (end == (is_on_queue ? 0 : own))
        return;
    vkt_open_label *label = &queue->labels.items[end - 1];
    free(label->name);
    memmove(label, label + 1, (queue->labels.count-- - end) * sizeof *label);
    renumber(a, end - 1);
}

void vkt_labels_enter_queue(vkt_analysis *a, vkt_tracked_queue *queue)
{
    a->queue = queue;
    a->label = innermost(queue);
}
