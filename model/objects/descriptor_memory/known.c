#include "model/objects/descriptor_memory/known.h"

#include "format/codec/hash.h"
#include "model/calls/descriptor_sizes.h"

#include <string.h>

enum {
    LEAST_SWEPT = 1 << 16,
    MOST_SHAPES = 64, /* a driver has a few sizes; a damaged trace may have any */
};

/* A size that descriptors of some types have. The largest comes first. */
typedef struct vkt_descriptor_shape {
    uint32_t size, types;
} vkt_descriptor_shape;

static uint64_t key_of(uint64_t device, const uint8_t *bytes, uint64_t size)
{
    return vkt_xxh3(bytes, size, device) | 1;
}

static bool is_usable(const vkt_objects *objects, const vkt_given_descriptor *given)
{
    return vkt_objects_find(objects, VK_OBJECT_TYPE_DEVICE, given->device) &&
           (!given->view || vkt_objects_find(objects, VK_OBJECT_TYPE_IMAGE_VIEW, given->view)) &&
           (!given->image || vkt_objects_find(objects, VK_OBJECT_TYPE_IMAGE, given->image)) &&
           (!given->sampler || vkt_objects_find(objects, VK_OBJECT_TYPE_SAMPLER, given->sampler)) &&
           (!given->range ||
            vkt_objects_buffer_at(objects, given->device, given->address, given->range));
}

static vkt_known_descriptor *first_match(vkt_known_descriptor *from, const vkt_objects *objects,
                                         uint32_t types, const uint8_t *bytes, uint64_t size)
{
    for (; from; from = from->next)
        if (vkt_descriptor_type_bit(from->given.type) & types && from->given.size == size &&
            !memcmp(from->given.bytes, bytes, size) && is_usable(objects, &from->given))
            break;
    return from;
}

vkt_known_descriptor *vkt_known_descriptor_find(const vkt_known_descriptors *known,
                                                const vkt_objects *objects, uint64_t device,
                                                uint32_t types, const uint8_t *bytes, uint32_t size)
{
    VKT_EACH (shape, known->shapes) {
        if (shape->size > size || !(shape->types & types))
            continue;
        vkt_known_descriptor *found =
            first_match(vkt_map_get(&known->by_hash, key_of(device, bytes, shape->size)), objects,
                        types, bytes, shape->size);
        if (found)
            return found;
    }
    return NULL;
}

vkt_known_descriptor *vkt_known_descriptor_next_equal(const vkt_known_descriptor *descriptor,
                                                      const vkt_objects *objects, uint32_t types)
{
    return first_match(descriptor->next, objects, types, descriptor->given.bytes,
                       descriptor->given.size);
}

uint32_t vkt_known_descriptors_largest(const vkt_known_descriptors *known, uint32_t types)
{
    VKT_EACH (shape, known->shapes)
        if (shape->types & types)
            return shape->size;
    return 0;
}

static void add_shape(vkt_known_descriptors *known, uint32_t size, uint32_t types)
{
    size_t at = 0;
    while (at < known->shapes.count && known->shapes.items[at].size > size)
        at++;
    if (at < known->shapes.count && known->shapes.items[at].size == size) {
        known->shapes.items[at].types |= types;
    } else if (known->shapes.count < MOST_SHAPES) {
        VKT_PUSH(known->shapes, (vkt_descriptor_shape){0});
        vkt_descriptor_shape *place = &known->shapes.items[at];
        memmove(place + 1, place, (known->shapes.count - 1 - at) * sizeof *place);
        *place = (vkt_descriptor_shape){size, types};
    }
}

static void encode_alone(vkt_encoder *encoder, const vkt_record *record, uint32_t index)
{
    vkt_encoder_reset(encoder);
#ifdef VK_EXT_descriptor_heap
    const vkt_args_vkWriteResourceDescriptorsEXT *resources = record->args;
    const vkt_args_vkWriteSamplerDescriptorsEXT *samplers = record->args;
    if (record->command == VKT_CMD_vkWriteResourceDescriptorsEXT)
        vkt_encode(encoder, record->command,
                   &(vkt_args_vkWriteResourceDescriptorsEXT){resources->device, 1,
                                                             &resources->pResources[index],
                                                             &resources->pDescriptors[index]});
    else if (record->command == VKT_CMD_vkWriteSamplerDescriptorsEXT)
        vkt_encode(encoder, record->command,
                   &(vkt_args_vkWriteSamplerDescriptorsEXT){samplers->device, 1,
                                                            &samplers->pSamplers[index],
                                                            &samplers->pDescriptors[index]});
#else
    (void)index;
#endif
    if (record->command == VKT_CMD_vkGetDescriptorEXT)
        vkt_encode(encoder, record->command, record->args);
    if (encoder->failed)
        vkt_out_of_memory();
}

static vkt_known_descriptor *create(const vkt_given_descriptor *given, const vkt_record *call)
{
    vkt_known_descriptor *made = vkt_alloc(1, sizeof *made + given->size + call->payload_size);
    uint8_t *copies = (uint8_t *)(made + 1);
    made->given = *given;
    made->given.bytes = memcpy(copies, given->bytes, given->size);
    made->call = *call;
    made->call.payload = memcpy(copies + given->size, call->payload, call->payload_size);
    return made;
}

static void release(vkt_known_descriptor *descriptor)
{
    free(descriptor->live);
    free(descriptor);
}

static bool is_same_call(const vkt_record *a, const vkt_record *b)
{
    return a->command == b->command && a->payload_size == b->payload_size &&
           !memcmp(a->payload, b->payload, a->payload_size);
}

static void note_zeroes(vkt_known_descriptors *known, const vkt_given_descriptor *given)
{
    if (given->bytes[0] || memcmp(given->bytes, given->bytes + 1, given->size - 1) != 0)
        return;
    known->has_zeroes = true;
    known->generation++;
}

static vkt_known_descriptor *add(vkt_known_descriptors *known, const vkt_given_descriptor *given,
                                 const vkt_record *call)
{
    uint64_t key = key_of(given->device, given->bytes, given->size);
    vkt_known_descriptor *first = vkt_map_get(&known->by_hash, key), **link = &first;
    while (*link && !is_same_call(&(*link)->call, call))
        link = &(*link)->next;
    vkt_known_descriptor *descriptor = *link;
    if (descriptor) {
        *link = descriptor->next;
    } else {
        descriptor = create(given, call);
        known->count++;
        add_shape(known, (uint32_t)given->size, vkt_descriptor_type_bit(given->type));
        if (call->command == VKT_CMD_vkGetDescriptorEXT)
            note_zeroes(known, given);
    }
    descriptor->given_at = ++known->version;
    for (vkt_known_descriptor *equal = first; equal; equal = equal->next)
        equal->changed_at = known->version;
    descriptor->next = first;
    vkt_map_put(&known->by_hash, key, descriptor);
    return descriptor;
}

static void sweep(vkt_known_descriptors *known, const vkt_objects *objects)
{
    vkt_map kept = {0};
    VKT_MAP_EACH (entry, &known->by_hash) {
        vkt_known_descriptor *first = entry->value;
        for (vkt_known_descriptor **link = &first, *descriptor; (descriptor = *link);) {
            if (objects && is_usable(objects, &descriptor->given)) {
                link = &descriptor->next;
            } else {
                *link = descriptor->next;
                release(descriptor);
                known->count--;
            }
        }
        if (first)
            vkt_map_put(&kept, entry->key, first);
    }
    vkt_map_free(&known->by_hash);
    known->by_hash = kept;
    known->sweep_at = 2 * known->count;
    known->generation++;
}

void vkt_known_descriptors_free(vkt_known_descriptors *known)
{
    sweep(known, NULL);
    VKT_ARRAY_FREE(known->shapes);
    VKT_ARRAY_FREE(known->latest);
    vkt_encoder_free(&known->encoder);
}

void vkt_known_descriptors_feed(vkt_known_descriptors *known, const vkt_objects *objects,
                                const vkt_record *record)
{
    known->version += vkt_command_means(record->command, VKT_MEANING_DESTROYS);
    if (!vkt_command_means(record->command, VKT_MEANING_UPDATES_DESCRIPTORS))
        return;
    known->latest.count = 0;
    if (known->count > known->sweep_at + LEAST_SWEPT)
        sweep(known, objects);
    vkt_given_descriptor given;
    for (uint32_t i = 0; vkt_given_descriptor_of(record->command, record->args, i, &given); i++) {
        vkt_known_descriptor *descriptor = NULL;
        if (given.size && given.size <= VKT_LARGEST_DESCRIPTOR) {
            encode_alone(&known->encoder, record, i);
            descriptor =
                add(known, &given,
                    &(vkt_record){record->command, record->spelling, record->flags,
                                  .payload = known->encoder.start,
                                  .payload_size = known->encoder.at - known->encoder.start});
        }
        VKT_PUSH(known->latest, descriptor);
    }
}

void vkt_known_descriptor_set_live(vkt_known_descriptors *known, vkt_known_descriptor *descriptor,
                                   const void *bytes, uint32_t size)
{
    if (descriptor->live && size == descriptor->live_size && !memcmp(descriptor->live, bytes, size))
        return;
    free(descriptor->live);
    descriptor->live = vkt_memdup(bytes, size);
    descriptor->live_size = size;
    descriptor->changed_at = ++known->version;
}

static int compare_ages(const void *a, const void *b)
{
    uint64_t first = (*(vkt_known_descriptor *const *)a)->given_at;
    uint64_t second = (*(vkt_known_descriptor *const *)b)->given_at;
    return (first > second) - (first < second);
}

void vkt_known_descriptors_each(const vkt_known_descriptors *known, const vkt_objects *objects,
                                void (*visit)(void *context, const vkt_known_descriptor *),
                                void *context)
{
    VKT_ARRAY(vkt_known_descriptor *) usable = {0};
    VKT_MAP_EACH (entry, &known->by_hash)
        for (vkt_known_descriptor *descriptor = entry->value; descriptor;
             descriptor = descriptor->next)
            if (is_usable(objects, &descriptor->given))
                VKT_PUSH(usable, descriptor);
    if (usable.count)
        qsort(usable.items, usable.count, sizeof(vkt_known_descriptor *), compare_ages);
    VKT_EACH (descriptor, usable)
        visit(context, *descriptor);
    VKT_ARRAY_FREE(usable);
}
