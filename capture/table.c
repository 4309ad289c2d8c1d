#include "capture/table.h"

#include <stdlib.h>
#include <string.h>

enum {
    FIRST_CAPACITY = 256
};

static vkt_slots *create_slots(size_t capacity)
{
    size_t size = sizeof(vkt_slots) + capacity * sizeof(vkt_slot);
    vkt_slots *slots = aligned_alloc(_Alignof(vkt_slots), size);
    if (slots) {
        memset(slots, 0, size);
        slots->mask = capacity - 1;
        slots->shift = (unsigned)__builtin_clzll(slots->mask);
    }
    return slots;
}

bool vkt_table_init(vkt_table *table)
{
    pthread_mutex_init(&table->lock, NULL);
    table->slots = create_slots(FIRST_CAPACITY);
    return table->slots != NULL;
}

void vkt_table_free(vkt_table *table)
{
    for (vkt_slots *slots = table->slots, *older; slots; slots = older) {
        older = slots->outgrown;
        free(slots);
    }
    pthread_mutex_destroy(&table->lock);
}

/* The handle goes last, so that filling a free slot needs no new version. */
static void fill(vkt_slot *slot, vkt_layer_object *object)
{
    atomic_store_explicit(&slot->id, object->id, memory_order_release);
    atomic_store_explicit(&slot->object, object, memory_order_release);
    atomic_store_explicit(&slot->type, (uint32_t)object->type, memory_order_release);
    atomic_store_explicit(&slot->handle, object->handle, memory_order_release);
}

static void segment_version(vkt_table *table)
{
    atomic_store_explicit(&table->version, table->version + 1, memory_order_release);
}

static bool grow(vkt_table *table)
{
    vkt_slots *old = table->slots;
    vkt_slots *slots = create_slots(2 * (old->mask + 1));
    if (!slots)
        return false;
    for (size_t at = 0; at <= old->mask; at++) {
        vkt_layer_object *object = old->at[at].object;
        vkt_slot *slot;
        if (old->at[at].handle && !vkt_slots_probe(slots, object->type, object->handle, &slot))
            fill(slot, object);
    }
    slots->outgrown = old;
    table->slots = slots;
    return true;
}

static void link_to_parent(vkt_layer_object *object)
{
    if (!object->parent)
        return;
    object->next_sibling = object->parent->first_child;
    if (object->next_sibling)
        object->next_sibling->previous_sibling = object;
    object->parent->first_child = object;
}

static void unlink_from_parent(vkt_layer_object *object)
{
    if (object->next_sibling)
        object->next_sibling->previous_sibling = object->previous_sibling;
    if (object->previous_sibling)
        object->previous_sibling->next_sibling = object->next_sibling;
    else if (object->parent)
        object->parent->first_child = object->next_sibling;
}

/* Objects with one handle are listed as the one that is found, then from newest to oldest. */
static void insert(vkt_table *table, vkt_layer_object *object, bool supersedes)
{
    vkt_slot *slot;
    bool is_match = vkt_slots_probe(table->slots, object->type, object->handle, &slot);
    vkt_layer_object *first = slot->object;
    if (!is_match) {
        fill(slot, object);
        table->count++;
    } else if (supersedes) {
        object->same_handle = first;
        segment_version(table);
        fill(slot, object);
        segment_version(table);
    } else {
        object->same_handle = first->same_handle;
        first->same_handle = object;
    }
    link_to_parent(object);
}

bool vkt_table_add(vkt_table *table, vkt_layer_object *object, bool supersedes)
{
    pthread_mutex_lock(&table->lock);
    bool has_room = table->count < table->slots->mask / 2 || grow(table);
    if (has_room)
        insert(table, object, supersedes);
    pthread_mutex_unlock(&table->lock);
    return has_room;
}

/* Moves later slots back into the gap, so that no probe ends early. */
static void close_gap(vkt_slots *slots, size_t gap)
{
    for (size_t at = (gap + 1) & slots->mask; slots->at[at].handle; at = (at + 1) & slots->mask) {
        vkt_slot *slot = &slots->at[at];
        size_t home = vkt_slots_home(slots, (VkObjectType)slot->type, slot->handle);
        if (((at - home) & slots->mask) >= ((at - gap) & slots->mask)) {
            fill(&slots->at[gap], slot->object);
            gap = at;
        }
    }
    atomic_store_explicit(&slots->at[gap].handle, 0, memory_order_release);
}

static void remove_object(vkt_table *table, vkt_layer_object *object)
{
    vkt_slots *slots = table->slots;
    vkt_slot *slot;
    vkt_slots_probe(slots, object->type, object->handle, &slot);
    vkt_layer_object *before = slot->object;
    if (before != object) {
        while (before->same_handle != object)
            before = before->same_handle;
        before->same_handle = object->same_handle;
    } else {
        segment_version(table);
        if (object->same_handle) {
            fill(slot, object->same_handle);
        } else {
            close_gap(slots, (size_t)(slot - slots->at));
            table->count--;
        }
        segment_version(table);
    }
    object->same_handle = NULL;
    unlink_from_parent(object);
}

vkt_layer_object *vkt_table_take(vkt_table *table, VkObjectType type, uint64_t handle)
{
    pthread_mutex_lock(&table->lock);
    vkt_slot *slot;
    vkt_layer_object *object =
        vkt_slots_probe(table->slots, type, handle, &slot) ? slot->object : NULL;
    if (object) {
        object = object->same_handle ? object->same_handle : object;
        remove_object(table, object);
    }
    pthread_mutex_unlock(&table->lock);
    return object;
}

vkt_layer_object *vkt_table_take_children(vkt_table *table, vkt_layer_object *parent)
{
    vkt_layer_object *taken = NULL;
    pthread_mutex_lock(&table->lock);
    while (parent->first_child) {
        vkt_layer_object *child = parent->first_child;
        remove_object(table, child);
        child->same_handle = taken;
        taken = child;
    }
    pthread_mutex_unlock(&table->lock);
    return taken;
}

vkt_layer_object *vkt_table_drain(vkt_table *table)
{
    vkt_layer_object *taken = NULL;
    pthread_mutex_lock(&table->lock);
    vkt_slots *slots = table->slots;
    for (size_t at = 0; slots && at <= slots->mask; at++) {
        if (!slots->at[at].handle)
            continue;
        vkt_layer_object *first = slots->at[at].object, *last = first;
        while (last->same_handle)
            last = last->same_handle;
        last->same_handle = taken;
        taken = first;
        slots->at[at].handle = 0;
    }
    table->count = 0;
    pthread_mutex_unlock(&table->lock);
    return taken;
}

vkt_found vkt_table_find_locking(vkt_table *table, VkObjectType type, uint64_t handle)
{
    pthread_mutex_lock(&table->lock);
    vkt_found found;
    vkt_table_try_find(table, type, handle, &found);
    pthread_mutex_unlock(&table->lock);
    return found;
}
