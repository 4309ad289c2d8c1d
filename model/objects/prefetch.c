#include "model/objects/prefetch.h"

#include "model/objects/recording.h"

enum {
    ENTRIES = 16,
    DESCRIPTORS = 64,
    SMALL_BINDING = 16,
    /* Fewer objects than this stay in the cache by themselves. */
    MANY_OBJECTS = 2048,
};

/* Ids, or 0; then their objects, or NULL. */
typedef struct links {
    size_t count;
    uint64_t ids[DESCRIPTORS];
    const vkt_object *objects[DESCRIPTORS];
} links;

/* Reads no object, only where it is. */
static void look_up(const vkt_objects *objects, links *list, size_t object_size)
{
    const vkt_map *map = &objects->by_id;
    for (size_t i = 0; i < list->count; i++)
        __builtin_prefetch(&map->entries[vkt_map_home(map, list->ids[i])]);
    for (size_t i = 0; i < list->count; i++) {
        list->objects[i] = vkt_map_get(map, list->ids[i]);
        vkt_prefetch(list->objects[i], object_size);
    }
}

static const vkt_set_bindings *bindings_of(const vkt_object *set)
{
    static const vkt_set_bindings none;
    bool is_set = set && set->type == VK_OBJECT_TYPE_DESCRIPTOR_SET;
    return is_set ? &((const vkt_descriptor_set *)set)->bindings : &none;
}

static void list_descriptors(const links *sets, links *named)
{
    for (size_t i = 0; i < sets->count; i++)
        vkt_prefetch(bindings_of(sets->objects[i])->items, sizeof(vkt_set_binding));
    for (size_t i = 0; i < sets->count; i++)
        VKT_EACH (binding, *bindings_of(sets->objects[i]))
            vkt_prefetch(binding->descriptors.items, 2 * sizeof(vkt_descriptor));
    for (size_t i = 0; i < sets->count; i++)
        VKT_EACH (binding, *bindings_of(sets->objects[i]))
            if (binding->descriptors.count <= SMALL_BINDING)
                VKT_EACH (descriptor, binding->descriptors)
                    if (descriptor->object && named->count < DESCRIPTORS)
                        named->ids[named->count++] = descriptor->object;
}

const vkt_summary_entry *vkt_prefetch_sets(const vkt_objects *objects,
                                           const vkt_summary_entry *first,
                                           const vkt_summary_entry *end)
{
    if (objects->by_id.count < MANY_OBJECTS)
        return end;
    links sets, named;
    sets.count = named.count = 0;
    for (; first < end && sets.count < ENTRIES; first++)
        if (first->set_use)
            sets.ids[sets.count++] = first->set_use->set;
    look_up(objects, &sets, sizeof(vkt_descriptor_set));
    list_descriptors(&sets, &named);
    look_up(objects, &named, sizeof(vkt_image_view));
    for (size_t i = 0; i < named.count; i++)
        if (named.objects[i] && named.objects[i]->type == VK_OBJECT_TYPE_IMAGE_VIEW)
            named.ids[i] = ((const vkt_image_view *)named.objects[i])->image;
    look_up(objects, &named, offsetof(vkt_resource, swapchain));
    for (int depth = 0; objects->prefetch && depth < VKT_PREFETCH_DEPTH; depth++)
        for (size_t i = 0; i < named.count; i++)
            if (named.objects[i] && (named.objects[i]->type == VK_OBJECT_TYPE_IMAGE ||
                                     named.objects[i]->type == VK_OBJECT_TYPE_BUFFER))
                objects->prefetch((const vkt_resource *)named.objects[i], depth);
    return first;
}

void vkt_objects_set_prefetcher(vkt_objects *objects, vkt_prefetcher *prefetch)
{
    objects->prefetch = prefetch;
}
