#include "model/objects/descriptor_memory/arrays.h"

#include <string.h>

/* Far above any driver's limits; they bound what a damaged trace makes us do. */
#define MOST_ELEMENTS (1u << 22)
#define LARGEST_HEAP ((uint64_t)1 << 28)

/* In a watch, beside NULL for zeroes. */
static const vkt_known_descriptor no_descriptor, covered;

vkt_descriptor_array vkt_descriptor_array_of(const vkt_resource *buffer, uint64_t offset,
                                             const VktBindingPlace *place)
{
    vkt_descriptor_array array = {buffer, *place};
    array.place.offset = vkt_end_of(offset, place->offset);
    uint64_t room = buffer->size - VKT_MIN(array.place.offset, buffer->size);
    uint32_t stride = vkt_descriptor_parts_of(place, 0).sizes[0];
    array.count = (uint32_t)VKT_MIN(VKT_MIN(place->descriptorCount, MOST_ELEMENTS), room / stride);
    return array;
}

vkt_descriptor_array vkt_descriptor_array_of_heap(const vkt_resource *buffer, uint64_t offset,
                                                  uint64_t size, uint32_t types)
{
    uint64_t room = buffer->size - VKT_MIN(offset, buffer->size);
    uint32_t count = (uint32_t)(VKT_MIN(VKT_MIN(size, room), LARGEST_HEAP) / VKT_HEAP_STEP);
    return (vkt_descriptor_array){buffer,
                                  {.descriptorCount = count,
                                   .types = types,
                                   .offset = offset,
                                   .descriptorSize = VKT_HEAP_STEP},
                                  count,
                                  true};
}

typedef struct looking {
    const vkt_descriptor_memory *memory;
    const vkt_descriptor_array *array;
    vkt_element_visitor *visit;
    void *context;
    vkt_array_watch *watch; /* or NULL */
    uint32_t length;        /* of the bytes that are looked up for an element */
    uint32_t covered_until; /* in a heap: the element after the last descriptor */
} looking;

static looking start_looking(const vkt_descriptor_memory *memory, const vkt_descriptor_array *array,
                             vkt_element_visitor *visit, void *context)
{
    looking look = {memory, array, visit, context, .length = array->place.descriptorSize};
    /* A descriptor with a Y'CbCr conversion has the size of several. */
    if (array->is_heap ||
        (array->place.descriptorCount == 1 &&
         array->place.descriptorType == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER))
        look.length =
            VKT_MAX(look.length, vkt_known_descriptors_largest(&memory->known, array->place.types));
    return look;
}

static void read_element(const looking *look, uint32_t index, uint8_t *bytes)
{
    const vkt_descriptor_array *array = look->array;
    vkt_descriptor_parts parts = vkt_descriptor_parts_of(&array->place, index);
    vkt_buffer_bytes_read(&look->memory->bytes, array->buffer, parts.offsets[0], bytes,
                          parts.sizes[1] ? parts.sizes[0] : look->length);
    vkt_buffer_bytes_read(&look->memory->bytes, array->buffer, parts.offsets[1],
                          bytes + parts.sizes[0], parts.sizes[1]);
}

static bool are_zeroes(const uint8_t *bytes, size_t size)
{
    return !bytes[0] && !memcmp(bytes, bytes + 1, size - 1);
}

/* Returns whether the element held something else. */
static bool remember(vkt_array_watch *watch, uint32_t index, const vkt_known_descriptor *held)
{
    if (!watch)
        return true;
    if (!held && index >= watch->elements.count)
        return false;
    while (watch->elements.count <= index)
        VKT_PUSH(watch->elements, NULL);
    bool is_new = watch->elements.items[index] != held;
    watch->elements.items[index] = held;
    return is_new;
}

static void look_at(looking *look, uint32_t index, bool is_moved)
{
    const vkt_descriptor_array *array = look->array;
    if (index < look->covered_until) {
        remember(look->watch, index, &covered);
        return;
    }
    uint8_t bytes[VKT_LARGEST_DESCRIPTOR];
    read_element(look, index, bytes);
    const vkt_known_descriptors *known = &look->memory->known;
    bool is_blank = are_zeroes(bytes, look->length);
    const vkt_known_descriptor *found = NULL;
    if (!is_blank || (known->has_zeroes && !array->is_heap))
        found =
            vkt_known_descriptor_find(known, look->memory->objects, array->buffer->object.device,
                                      array->place.types, bytes, look->length);
    /* Zeroes in a heap cannot be told from those that the next descriptor starts with. */
    if (found && array->is_heap && are_zeroes(bytes, found->given.size))
        found = NULL;
    if (found && array->is_heap)
        look->covered_until = index + (uint32_t)found->given.size / VKT_HEAP_STEP;
    const vkt_known_descriptor *held = found;
    if (!found && !is_blank)
        held = &no_descriptor;
    bool is_new = remember(look->watch, index, held);
    look->visit(look->context, &(vkt_array_element){index, found, bytes, is_new, is_moved});
}

void vkt_descriptor_array_read(const vkt_descriptor_memory *memory,
                               const vkt_descriptor_array *array, uint32_t first, uint32_t count,
                               vkt_element_visitor *visit, void *context)
{
    looking look = start_looking(memory, array, visit, context);
    for (uint32_t i = first; i < array->count && i - first < count; i++)
        look_at(&look, i, false);
}

static vkt_bytes_age age_of(const looking *look, uint32_t first, uint32_t count)
{
    const vkt_buffer_bytes *bytes = &look->memory->bytes;
    vkt_descriptor_parts parts = vkt_descriptor_parts_of(&look->array->place, first);
    uint64_t overhang = look->length - look->array->place.descriptorSize;
    vkt_bytes_age one = vkt_buffer_bytes_age(bytes, look->array->buffer, parts.offsets[0],
                                             (uint64_t)count * parts.sizes[0] + overhang);
    vkt_bytes_age other = vkt_buffer_bytes_age(bytes, look->array->buffer, parts.offsets[1],
                                               (uint64_t)count * parts.sizes[1]);
    return (vkt_bytes_age){VKT_MAX(one.changed, other.changed), VKT_MAX(one.moved, other.moved)};
}

/* Whether the same bytes may now stand for something else. One with an equal may have been
 * destroyed, which leaves the equal. */
static bool is_in_doubt(const vkt_array_watch *watch, uint32_t index)
{
    const vkt_known_descriptor *held = watch->elements.items[index];
    return held && (held == &no_descriptor || held->next || held->changed_at > watch->version);
}

static void look_at_run(looking *look, uint32_t first, uint32_t end, bool is_afresh)
{
    const vkt_array_watch *watch = look->watch;
    const vkt_known_descriptors *known = &look->memory->known;
    vkt_bytes_age age = age_of(look, first, end - first);
    bool has_changed = age.changed > watch->clock ||
                       (is_afresh && (age.changed || (known->has_zeroes && !look->array->is_heap)));
    if (!has_changed && watch->version == known->version)
        return;
    uint32_t index = first;
    /* The descriptor that covers these has not changed, unless it was just looked at. */
    if (vkt_buffer_bytes_age(&look->memory->bytes, look->array->buffer,
                             look->array->place.offset + (uint64_t)first * VKT_HEAP_STEP,
                             look->array->is_heap ? look->length : 0)
            .changed <= watch->clock)
        while (index < VKT_MIN(end, watch->elements.count) &&
               watch->elements.items[index] == &covered)
            index++;
    for (; index < end && (has_changed || index < watch->elements.count); index++)
        if (has_changed || index < look->covered_until || is_in_doubt(watch, index))
            look_at(look, index, age.moved > watch->clock);
}

void vkt_array_watch_look(vkt_array_watch *watch, const vkt_descriptor_memory *memory,
                          const vkt_descriptor_array *array, vkt_element_visitor *visit,
                          void *context)
{
    const vkt_known_descriptors *known = &memory->known;
    bool is_afresh =
        watch->buffer != array->buffer->object.id || watch->generation != known->generation;
    if (is_afresh)
        watch->elements.count = 0;
    else if (watch->clock == memory->bytes.clock && watch->version == known->version)
        return;
    looking look = start_looking(memory, array, visit, context);
    look.watch = watch;
    uint32_t run = VKT_BYTES_PAGE / array->place.descriptorSize;
    for (uint32_t first = 0; first < array->count; first += run)
        look_at_run(&look, first, VKT_MIN(first + run, array->count), is_afresh);
    watch->buffer = array->buffer->object.id;
    watch->clock = memory->bytes.clock;
    watch->version = known->version;
    watch->generation = known->generation;
}

void vkt_array_watch_each(const vkt_array_watch *watch, vkt_element_visitor *visit, void *context)
{
    for (uint32_t i = 0; i < watch->elements.count; i++) {
        const vkt_known_descriptor *held = watch->elements.items[i];
        if (held && held != &no_descriptor && held != &covered)
            visit(context, &(vkt_array_element){i, held, held->given.bytes, true});
    }
}

void vkt_array_watch_free(vkt_array_watch *watch)
{
    VKT_ARRAY_FREE(watch->elements);
}
