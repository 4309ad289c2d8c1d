#include "model/objects/set_changes.h"

#include "model/objects/tracker.h"

enum {
    SMALL_ARRAY = 256,
    LOG_LENGTH = 1 << 16,
    MOST_READERS = 16, /* a bit each in element.pending */
};

/* The latest resources that changed. One allocation, which goes with the vkt_objects. */
typedef struct vkt_change_log {
    const vkt_queue *const *queue;
    uint64_t count;
    uint64_t resources[LOG_LENGTH]; /* by count, modulo */
} vkt_change_log;

typedef struct element {
    uint64_t resource;
    uint32_t previous, next; /* the elements with the same resource, plus 1 */
    uint16_t pending;        /* the readers that list it */
} element;

/* Uses that tell the same: those with equal flags, on one queue family. */
typedef struct reader {
    uint64_t key;
    vkt_elements pending;
} reader;

typedef struct vkt_binding_changes {
    VKT_ARRAY(element) elements;
    vkt_map first_by_resource; /* to an element, plus 1 */
    VKT_ARRAY(reader) readers;
    uint64_t log_count; /* how far it has read the log */
    vkt_elements taken;
} changes;

void vkt_set_changes_follow(vkt_objects *objects, const vkt_queue *const *queue)
{
    objects->change_log = VKT_NEW(vkt_change_log);
    objects->change_log->queue = queue;
}

void vkt_set_changes_touch(vkt_objects *objects, uint64_t resource)
{
    vkt_change_log *log = objects->change_log;
    if (log)
        log->resources[log->count++ % LOG_LENGTH] = resource;
}

void vkt_set_changes_forget(vkt_objects *objects)
{
    if (objects->change_log)
        objects->change_log->count += LOG_LENGTH + 1;
}

static void mark(changes *self, uint32_t index)
{
    while (self->elements.count <= index)
        VKT_PUSH(self->elements, (element){0});
    element *item = &self->elements.items[index];
    for (size_t i = 0; i < self->readers.count; i++)
        if (!(item->pending >> i & 1))
            VKT_PUSH(self->readers.items[i].pending, index);
    item->pending = (uint16_t)((1U << self->readers.count) - 1);
}

static void mark_all(const vkt_set_binding *binding)
{
    for (uint32_t i = 0; i < binding->descriptors.count; i++)
        mark(binding->changes, i);
}

void vkt_set_changes_note_write(vkt_set_binding *binding, uint32_t index)
{
    if (binding->changes)
        mark(binding->changes, index);
}

static void read_log(const vkt_change_log *log, const vkt_set_binding *binding)
{
    changes *self = binding->changes;
    if (log->count - self->log_count > LOG_LENGTH) {
        mark_all(binding);
        self->log_count = log->count;
    }
    for (; self->log_count < log->count; self->log_count++) {
        uint64_t resource = log->resources[self->log_count % LOG_LENGTH];
        for (uintptr_t at = (uintptr_t)vkt_map_get(&self->first_by_resource, resource); at;
             at = self->elements.items[at - 1].next)
            mark(self, (uint32_t)at - 1);
    }
}

static void set_first(changes *self, uint64_t resource, uint32_t first)
{
    if (first)
        vkt_map_put(&self->first_by_resource, resource, (void *)(uintptr_t)first);
    else
        vkt_map_remove(&self->first_by_resource, resource);
}

static void relink(changes *self, uint32_t index, uint64_t resource)
{
    element *items = self->elements.items, *item = &items[index];
    if (item->resource == resource)
        return;
    if (item->next)
        items[item->next - 1].previous = item->previous;
    if (item->previous)
        items[item->previous - 1].next = item->next;
    else if (item->resource)
        set_first(self, item->resource, item->next);
    item->resource = resource;
    item->previous = 0;
    item->next = (uint32_t)(uintptr_t)vkt_map_get(&self->first_by_resource, resource);
    if (item->next)
        items[item->next - 1].previous = index + 1;
    if (resource)
        set_first(self, resource, index + 1);
}

static uint64_t resource_of(const vkt_objects *objects, const vkt_descriptor *descriptor)
{
    const vkt_object *object =
        vkt_objects_find(objects, VK_OBJECT_TYPE_UNKNOWN, descriptor->object);
    if (!object)
        return 0;
    if (object->type == VK_OBJECT_TYPE_IMAGE_VIEW)
        return ((const vkt_image_view *)object)->image;
    if (object->type == VK_OBJECT_TYPE_BUFFER_VIEW)
        return ((const vkt_buffer_view *)object)->buffer;
    return object->id;
}

/* NULL where there is no room for another. */
static reader *find_reader(const vkt_set_binding *binding, uint64_t key)
{
    changes *self = binding->changes;
    VKT_EACH (known, self->readers)
        if (known->key == key)
            return known;
    if (self->readers.count == MOST_READERS)
        return NULL;
    while (self->elements.count < binding->descriptors.count)
        VKT_PUSH(self->elements, (element){0});
    reader added = {key};
    for (uint32_t i = 0; i < binding->descriptors.count; i++) {
        VKT_PUSH(added.pending, i);
        self->elements.items[i].pending |= (uint16_t)(1U << self->readers.count);
    }
    VKT_PUSH(self->readers, added);
    return &self->readers.items[self->readers.count - 1];
}

const vkt_elements *vkt_set_changes_take(const vkt_objects *objects, vkt_set_binding *binding,
                                         uint32_t flags)
{
    const vkt_change_log *log = objects->change_log;
    if (!log || !*log->queue || binding->descriptors.count <= SMALL_ARRAY)
        return NULL;
    if (!binding->changes) {
        binding->changes = VKT_NEW(changes);
        binding->changes->log_count = log->count;
    }
    changes *self = binding->changes;
    read_log(log, binding);
    reader *use = find_reader(binding, (uint64_t)(*log->queue)->family << 32 |
                                           (flags & (VKT_ACCESS_READ | VKT_ACCESS_WRITE)));
    if (!use)
        return NULL;
    vkt_elements taken = use->pending;
    use->pending = self->taken;
    use->pending.count = 0;
    self->taken = taken;
    VKT_EACH (index, taken) {
        self->elements.items[*index].pending &= (uint16_t) ~(1U << (use - self->readers.items));
        relink(self, *index, resource_of(objects, &binding->descriptors.items[*index]));
    }
    return &self->taken;
}

void vkt_set_changes_free(vkt_set_binding *binding)
{
    changes *self = binding->changes;
    if (!self)
        return;
    VKT_EACH (each, self->readers)
        VKT_ARRAY_FREE(each->pending);
    VKT_ARRAY_FREE(self->readers);
    VKT_ARRAY_FREE(self->elements);
    VKT_ARRAY_FREE(self->taken);
    vkt_map_free(&self->first_by_resource);
    free(self);
    binding->changes = NULL;
}
