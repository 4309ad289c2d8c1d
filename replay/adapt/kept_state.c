/* What adapters keep for each device and object. */
#include "replay/adapt/row.h"

typedef struct kept {
    VkObjectType type;
    uint64_t id;
    struct kept *parent, *first_child, *next, *previous;
    max_align_t state[];
} kept;

void *vkt_adapter_find(const vkt_adapter *self, VkObjectType type, uint64_t id)
{
    kept *object = vkt_map_get(&vkt_slot_of(self)->states, id);
    return object && object->type == type ? object->state : NULL;
}

void *vkt_adapter_keep(vkt_adapter *self, VkObjectType type, uint64_t id, void *parent, size_t size)
{
    vkt_map *states = &vkt_slot_of(self)->states;
    if (!id || vkt_map_get(states, id))
        return vkt_adapter_find(self, type, id);
    kept *object = vkt_alloc(1, sizeof *object + size);
    object->type = type;
    object->id = id;
    if (parent) {
        object->parent = (kept *)((char *)parent - offsetof(kept, state));
        object->next = object->parent->first_child;
        if (object->next)
            object->next->previous = object;
        object->parent->first_child = object;
    }
    vkt_map_put(states, id, object);
    return object->state;
}

static void forget(vkt_adapter *self, kept *object)
{
    vkt_adapter_slot *slot = vkt_slot_of(self);
    while (object->first_child)
        vkt_adapter_forget(self, object->first_child->type, object->first_child->id);
    vkt_map_remove(&slot->states, object->id);
    if (object->previous)
        object->previous->next = object->next;
    else if (object->parent)
        object->parent->first_child = object->next;
    if (object->next)
        object->next->previous = object->previous;
    if (slot->ops->finish)
        slot->ops->finish(self, object->type, object->state);
    free(object);
}

void vkt_adapter_forget(vkt_adapter *self, VkObjectType type, uint64_t id)
{
    kept *object = vkt_map_get(&vkt_slot_of(self)->states, id);
    if (object && object->type == type)
        forget(self, object);
}

void vkt_adapter_forget_all(vkt_adapter *self)
{
    vkt_map *states = &vkt_slot_of(self)->states;
    VKT_ARRAY(uint64_t) ids = {0};
    VKT_MAP_EACH (entry, states)
        VKT_PUSH(ids, entry->key);
    VKT_EACH (id, ids) {
        kept *object = vkt_map_get(states, *id);
        if (object)
            forget(self, object);
    }
    VKT_ARRAY_FREE(ids);
    vkt_map_free(states);
}
