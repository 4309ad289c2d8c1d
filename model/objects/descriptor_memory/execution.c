/* The accesses that a shader makes through the descriptors which an array holds now. */
#include "model/objects/descriptor_memory/uses.h"

#include <string.h>

enum {
    /* Of a larger array, a read whose index is not known gives only the descriptors that changed.
     */
    MOST_ELEMENTS_READ_WHOLE = 256,
    MOST_WATCHES = 1024,
};

/* VK_ACCESS_2_RESOURCE_HEAP_READ_BIT_EXT, which older headers lack. */
#define RESOURCE_HEAP_READ 0x400000000000000u

typedef struct expansion {
    const vkt_objects *objects;
    const vkt_memory_entry *use;
    uint32_t types, flags;
    void (*report)(void *context, const vkt_access *access);
    void *context;
} expansion;

/* Returns false where the descriptor leads to no resource. */
static bool locate(const expansion *to, const vkt_given_descriptor *given, vkt_access *access)
{
    *access = (vkt_access){.flags = to->flags, .stages = to->use->stages, .layout = given->layout};
    const vkt_image_view *view =
        vkt_objects_find(to->objects, VK_OBJECT_TYPE_IMAGE_VIEW, given->view);
    if (view || given->image) {
        access->is_image = true;
        access->view = given->view;
        access->resource = view ? view->image : given->image;
        access->range = view ? view->range : given->subresources;
        return true;
    }
    access->offset = given->address;
    access->size = given->range;
    return given->range && vkt_access_resolve_address(to->objects, given->device, access) &&
           (vkt_descriptor_class_of(given->type) != VKT_DESCRIPTOR_BUFFER ||
            vkt_access_narrow(access, &to->use->reach));
}

static bool reach_the_same(const vkt_access *a, const vkt_access *b)
{
    return a->resource == b->resource && a->offset == b->offset && a->size == b->size &&
           !memcmp(&a->range, &b->range, sizeof a->range);
}

static void report_descriptor(const expansion *to, vkt_access *access, VkDescriptorType type)
{
    vkt_access_describe_use(access, type);
    if (access->flags & (VKT_ACCESS_READ | VKT_ACCESS_WRITE))
        to->report(to->context, access);
}

/* Where equals reach different things, the trace cannot tell which the program meant. */
static void expand(const expansion *to, const vkt_known_descriptor *descriptor)
{
    vkt_access access, other;
    VkDescriptorType type = descriptor->given.type;
    bool is_located = locate(to, &descriptor->given, &access);
    for (const vkt_known_descriptor *equal = descriptor;
         (equal = vkt_known_descriptor_next_equal(equal, to->objects, to->types));) {
        if (!locate(to, &equal->given, &other))
            continue;
        if (!is_located || !reach_the_same(&access, &other)) {
            access.flags |= VKT_ACCESS_MAYBE;
            other.flags |= VKT_ACCESS_MAYBE | VKT_ACCESS_ANY_LAYOUT;
            report_descriptor(to, &other, equal->given.type);
        } else if (equal->given.type != type && access.flags & VKT_ACCESS_WRITE) {
            type = vkt_descriptor_is_writable(type) ? type : equal->given.type;
        } else if (equal->given.type != type) {
            access.flags |= VKT_ACCESS_MAYBE; /* as its kind of access is in doubt */
        }
        if (other.layout != access.layout)
            access.flags |= VKT_ACCESS_ANY_LAYOUT;
    }
    if (is_located)
        report_descriptor(to, &access, type);
}

static void expand_element(void *context, const vkt_array_element *element)
{
    if (element->descriptor)
        expand(context, element->descriptor);
}

static void expand_if_new(void *context, const vkt_array_element *element)
{
    if (element->is_new)
        expand_element(context, element);
}

static void ignore_element(void *context, const vkt_array_element *element)
{
    (void)context, (void)element;
}

static vkt_array_watch *watch_of(vkt_descriptor_memory *memory, const vkt_descriptor_array *array,
                                 const vkt_memory_entry *use)
{
    uint64_t key = vkt_mix(vkt_mix(vkt_mix(0, use->buffer), array->place.offset), array->count);
    key = vkt_mix(vkt_mix(key, array->place.descriptorSize), array->place.types);
    key = vkt_mix(vkt_mix(vkt_mix(key, use->stages), use->reach.offset), use->reach.size);
    key = vkt_mix(key, use->reach.flags) | 1;
    vkt_array_watch *watch = vkt_map_get(&memory->watches, key);
    if (watch)
        return watch;
    if (memory->watches.count >= MOST_WATCHES)
        vkt_descriptor_memory_forget_uses(memory);
    vkt_map_put(&memory->watches, key, watch = VKT_NEW(vkt_array_watch));
    return watch;
}

static void expand_large(vkt_descriptor_memory *memory, const vkt_descriptor_array *array,
                         expansion *to)
{
    vkt_array_watch *watch = watch_of(memory, array, to->use);
    bool writes = to->flags & VKT_ACCESS_WRITE;
    vkt_array_watch_look(watch, memory, array, writes ? ignore_element : expand_if_new, to);
    if (writes)
        vkt_array_watch_each(watch, expand_element, to);
}

/* The shader's read of the descriptors themselves. */
static void report_fetch(const expansion *to, const vkt_descriptor_array *array, uint32_t first,
                         uint32_t count)
{
    vkt_descriptor_parts parts = vkt_descriptor_parts_of(&array->place, first);
    to->report(to->context,
               &(vkt_access){
                   .resource = array->buffer->object.id,
                   .use = VKT_USE_DESCRIPTOR,
                   .flags = VKT_ACCESS_READ | VKT_ACCESS_BOUND | (to->flags & VKT_ACCESS_MAYBE),
                   .stages = to->use->stages,
                   .access = array->is_heap ? RESOURCE_HEAP_READ
                                            : VK_ACCESS_2_DESCRIPTOR_BUFFER_READ_BIT_EXT,
                   .offset = parts.offsets[0],
                   .size = (uint64_t)count * parts.sizes[0],
               });
}

void vkt_memory_entry_run(vkt_descriptor_memory *memory, const vkt_memory_entry *entry,
                          void (*report)(void *context, const vkt_access *access), void *context)
{
    if (entry->move.destination) {
        vkt_buffer_bytes_move(&memory->bytes, memory->objects, &entry->move);
        return;
    }
    const vkt_resource *buffer =
        vkt_objects_find(memory->objects, VK_OBJECT_TYPE_BUFFER, entry->buffer);
    if (!buffer || (!entry->heap_size && !entry->place.types))
        return;
    vkt_descriptor_array array =
        entry->heap_size ? vkt_descriptor_array_of_heap(buffer, entry->offset, entry->heap_size,
                                                        VKT_RESOURCE_DESCRIPTOR_TYPES)
                         : vkt_descriptor_array_of(buffer, entry->offset, &entry->place);
    bool is_any = entry->reach.element == VKT_ANY_ELEMENT;
    uint32_t first = is_any ? 0 : entry->reach.element, count = is_any ? array.count : 1;
    expansion to = {
        memory->objects, entry,  array.place.types, entry->reach.flags | VKT_ACCESS_BOUND,
        report,          context};
    /* Every binding here is partially bound: a descriptor need be valid only if it is accessed. */
    if (count > 1 || !entry->reach.is_certain)
        to.flags |= VKT_ACCESS_MAYBE;
    if (first >= array.count)
        return;
    if (count / (array.is_heap ? 16 : 1) > MOST_ELEMENTS_READ_WHOLE) {
        expand_large(memory, &array, &to);
        return;
    }
    report_fetch(&to, &array, first, count);
    vkt_descriptor_array_read(memory, &array, first, count, expand_element, &to);
}
