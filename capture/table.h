/* The live objects of one instance or device, by type and handle. Any thread may use a table, and
 * looking up takes no lock and writes nothing.
 *
 * A driver may give equal handles to objects of different types, and one handle to several objects
 * that are alike ("Object Model": non-dispatchable handles need not be unique). Such objects each
 * have an id. A lookup finds the oldest and destroying takes the newest, so the one that is in use
 * goes last. */
#pragma once

#include "format/codec/vulkan.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

/* The first member of whatever is kept about an object. */
typedef struct vkt_layer_object {
    uint64_t handle, id;
    VkObjectType type;
    /* Under the table's lock. Children end with their parent: a pool's, a swapchain's. */
    struct vkt_layer_object *same_handle, *parent, *first_child, *next_sibling, *previous_sibling;
} vkt_layer_object;

typedef struct vkt_slot {
    _Alignas(32) _Atomic uint64_t handle; /* 0 where the slot is free */
    _Atomic uint64_t id;
    _Atomic(vkt_layer_object *) object;
    _Atomic uint32_t type;
} vkt_slot;

typedef struct vkt_slots {
    size_t mask;
    unsigned shift;             /* takes a hash down to the bits of `mask` */
    struct vkt_slots *outgrown; /* kept for the readers that are still in it */
    vkt_slot at[];
} vkt_slots;

typedef struct vkt_table {
    _Atomic(vkt_slots *) slots;
    _Atomic uint32_t version; /* odd while slots are being moved */
    char apart[64];           /* keeps what writers use off the readers' cache line */
    pthread_mutex_t lock;
    size_t count;
} vkt_table;

/* `id` is safe to compare even where another thread is destroying the object. */
typedef struct vkt_found {
    uint64_t id;
    vkt_layer_object *object;
} vkt_found;

/* False where memory runs out. */
bool vkt_table_init(vkt_table *table);

/* Removes all objects, and returns them as a list through `same_handle`. */
vkt_layer_object *vkt_table_drain(vkt_table *table);
void vkt_table_free(vkt_table *table);

/* `object` has its handle, id, type and parent. It goes behind those with its handle, or with
 * `supersedes` in front of them. False where memory runs out. */
bool vkt_table_add(vkt_table *table, vkt_layer_object *object, bool supersedes);

/* Removes and returns the newest object with this handle, or NULL. It keeps its children. */
vkt_layer_object *vkt_table_take(vkt_table *table, VkObjectType type, uint64_t handle);

/* Removes the children of `parent`, and returns them as a list through `same_handle`. */
vkt_layer_object *vkt_table_take_children(vkt_table *table, vkt_layer_object *parent);

vkt_found vkt_table_find_locking(vkt_table *table, VkObjectType type, uint64_t handle);

/* For what each vkCmd* runs through. */
#define VKT_HOT static inline __attribute__((always_inline))

VKT_HOT size_t vkt_slots_home(const vkt_slots *slots, VkObjectType type, uint64_t handle)
{
    return (size_t)((handle + ((uint64_t)type << 32)) * 0x9E3779B97F4A7C15u >> slots->shift);
}

/* The slot of the handle, or else NULL; `free` is then where it would go. */
VKT_HOT vkt_slot *vkt_slots_probe(vkt_slots *slots, VkObjectType type, uint64_t handle,
                                  vkt_slot **free)
{
    for (size_t at = vkt_slots_home(slots, type, handle);; at = (at + 1) & slots->mask) {
        vkt_slot *slot = *free = &slots->at[at];
        uint64_t held = atomic_load_explicit(&slot->handle, memory_order_acquire);
        if (!held)
            return NULL;
        if (held == handle &&
            atomic_load_explicit(&slot->type, memory_order_acquire) == (uint32_t)type)
            return slot;
    }
}

/* False where a writer was in the way. Otherwise `found` is as vkt_table_find gives it. */
VKT_HOT bool vkt_table_try_find(vkt_table *table, VkObjectType type, uint64_t handle,
                                vkt_found *found)
{
    uint32_t version = atomic_load_explicit(&table->version, memory_order_acquire);
    vkt_slot *free,
        *slot = vkt_slots_probe(atomic_load_explicit(&table->slots, memory_order_acquire), type,
                                handle, &free);
    found->id = slot ? atomic_load_explicit(&slot->id, memory_order_acquire) : 0;
    found->object = slot ? atomic_load_explicit(&slot->object, memory_order_acquire) : NULL;
    return atomic_load_explicit(&table->version, memory_order_relaxed) == (version & ~1u);
}

/* All zero where no object has the handle, which may be garbage. */
VKT_HOT vkt_found vkt_table_find(vkt_table *table, VkObjectType type, uint64_t handle)
{
    vkt_found found;
    if (__builtin_expect(vkt_table_try_find(table, type, handle, &found), 1))
        return found;
    return vkt_table_find_locking(table, type, handle);
}
