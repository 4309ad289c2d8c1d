#include "model/objects/descriptors.h"

#include "model/objects/set_changes.h"
#include "model/objects/tracker.h"

enum {
    /* Far above any driver's limit; it bounds what a damaged index can make us allocate. */
    MOST_ELEMENTS = 1 << 21
};

static int compare_bindings(const void *a, const void *b)
{
    uint32_t first = ((const vkt_set_binding *)a)->binding;
    uint32_t second = ((const vkt_set_binding *)b)->binding;
    return (first > second) - (first < second);
}

vkt_set_binding *vkt_set_bindings_find(const vkt_set_bindings *bindings, uint32_t binding)
{
    if (binding < bindings->count && bindings->items[binding].binding == binding)
        return &bindings->items[binding];
    if (!bindings->count)
        return NULL;
    return bsearch(&(vkt_set_binding){.binding = binding}, bindings->items, bindings->count,
                   sizeof *bindings->items, compare_bindings);
}

void vkt_set_bindings_free(vkt_set_bindings *bindings)
{
    VKT_EACH (binding, *bindings) {
        vkt_set_changes_free(binding);
        VKT_ARRAY_FREE(binding->descriptors);
        VKT_ARRAY_FREE(binding->inline_bytes);
    }
    VKT_ARRAY_FREE(*bindings);
}

void vkt_set_bindings_reset(vkt_set_bindings *bindings, const vkt_set_bindings *layout)
{
    vkt_set_bindings_free(bindings);
    if (layout && layout->count) {
        bindings->items = vkt_memdup(layout->items, layout->count * sizeof *layout->items);
        bindings->count = bindings->capacity = layout->count;
    }
}

/* A place in a set, which moves on to the next binding at the end of each. */
typedef struct cursor {
    vkt_set_binding *binding, *end;
    uint32_t element;
} cursor;

static cursor cursor_at(const vkt_set_bindings *bindings, uint32_t binding, uint32_t element)
{
    vkt_set_binding *found = vkt_set_bindings_find(bindings, binding);
    return (cursor){found, found ? bindings->items + bindings->count : NULL, element};
}

static bool settle(cursor *at)
{
    for (; at->binding != at->end && at->element >= at->binding->count; at->binding++)
        at->element -= at->binding->count;
    return at->binding != at->end;
}

static void store_descriptor(cursor at, vkt_descriptor descriptor)
{
    while (at.binding->descriptors.count <= at.element)
        VKT_PUSH(at.binding->descriptors, (vkt_descriptor){0});
    at.binding->descriptors.items[at.element] = descriptor;
    vkt_set_changes_note_write(at.binding, at.element);
}

static void store_byte(cursor at, uint8_t byte)
{
    while (at.binding->inline_bytes.count <= at.element)
        VKT_PUSH(at.binding->inline_bytes, 0);
    at.binding->inline_bytes.items[at.element] = byte;
}

static vkt_descriptor descriptor_of(const VkWriteDescriptorSet *write, uint32_t index,
                                    const vkt_set_binding *binding)
{
    VkDescriptorType type = write->descriptorType;
    vkt_descriptor_class class = vkt_descriptor_class_of(type);
    vkt_descriptor descriptor = {.is_written = true, .type = type};
    if ((class == VKT_DESCRIPTOR_IMAGE || class == VKT_DESCRIPTOR_SAMPLER) && write->pImageInfo) {
        const VkDescriptorImageInfo *info = &write->pImageInfo[index];
        if (type <= VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER && !binding->has_immutable_samplers)
            descriptor.sampler = VKT_ID(info->sampler);
        if (class == VKT_DESCRIPTOR_IMAGE) {
            descriptor.object = VKT_ID(info->imageView);
            descriptor.layout = info->imageLayout;
        }
    } else if (class == VKT_DESCRIPTOR_BUFFER && write->pBufferInfo) {
        descriptor.object = VKT_ID(write->pBufferInfo[index].buffer);
        descriptor.offset = write->pBufferInfo[index].offset;
        descriptor.range = write->pBufferInfo[index].range;
    } else if (class == VKT_DESCRIPTOR_TEXEL_BUFFER && write->pTexelBufferView) {
        descriptor.object = VKT_ID(write->pTexelBufferView[index]);
    } else if (class == VKT_DESCRIPTOR_STRUCTURE) {
        const VkWriteDescriptorSetAccelerationStructureKHR *structures = vkt_chain_find(
            write->pNext, VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR);
        descriptor.is_written = structures && index < structures->accelerationStructureCount;
        if (descriptor.is_written)
            descriptor.object = VKT_ID(structures->pAccelerationStructures[index]);
    } else {
        descriptor.is_written = false;
    }
    return descriptor;
}

void vkt_set_bindings_write(vkt_set_bindings *bindings, const VkWriteDescriptorSet *write)
{
    cursor at = cursor_at(bindings, write->dstBinding, write->dstArrayElement);
    if (write->descriptorType != VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK) {
        for (uint32_t i = 0; i < write->descriptorCount && settle(&at); i++, at.element++)
            store_descriptor(at, descriptor_of(write, i, at.binding));
        return;
    }
    const VkWriteDescriptorSetInlineUniformBlock *block =
        vkt_chain_find(write->pNext, VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK);
    for (uint32_t i = 0; block && i < block->dataSize && settle(&at); i++, at.element++)
        store_byte(at, ((const uint8_t *)block->pData)[i]);
}

static vkt_descriptor_set *set_of(const vkt_objects *objects, VkDescriptorSet set)
{
    return vkt_objects_find(objects, VK_OBJECT_TYPE_DESCRIPTOR_SET, VKT_ID(set));
}

static void copy_descriptors(vkt_objects *objects, const VkCopyDescriptorSet *copy)
{
    vkt_descriptor_set *source = set_of(objects, copy->srcSet);
    vkt_descriptor_set *destination = set_of(objects, copy->dstSet);
    if (!source || !destination)
        return;
    cursor from = cursor_at(&source->bindings, copy->srcBinding, copy->srcArrayElement);
    cursor to = cursor_at(&destination->bindings, copy->dstBinding, copy->dstArrayElement);
    for (uint32_t i = 0; i < copy->descriptorCount && settle(&from) && settle(&to); i++) {
        if (from.element < from.binding->inline_bytes.count)
            store_byte(to, from.binding->inline_bytes.items[from.element]);
        else if (from.element < from.binding->descriptors.count)
            store_descriptor(to, from.binding->descriptors.items[from.element]);
        else if (to.element < to.binding->descriptors.count)
            store_descriptor(to, (vkt_descriptor){0});
        from.element++;
        to.element++;
    }
}

static void update(vkt_objects *objects, const vkt_args_vkUpdateDescriptorSets *args)
{
    for (uint32_t i = 0; i < args->descriptorWriteCount; i++) {
        vkt_descriptor_set *set = set_of(objects, args->pDescriptorWrites[i].dstSet);
        if (set)
            vkt_set_bindings_write(&set->bindings, &args->pDescriptorWrites[i]);
    }
    for (uint32_t i = 0; i < args->descriptorCopyCount; i++)
        copy_descriptors(objects, &args->pDescriptorCopies[i]);
}

static void update_with_template(vkt_objects *objects,
                                 const vkt_args_vkUpdateDescriptorSetWithTemplate *args)
{
    vkt_descriptor_set *set = set_of(objects, args->descriptorSet);
    for (uint32_t i = 0; set && i < args->descriptorWriteCount; i++)
        vkt_set_bindings_write(&set->bindings, &args->pDescriptorWrites[i]);
}

void vkt_descriptors_feed(vkt_objects *objects, const vkt_record *record)
{
    if (record->command == VKT_CMD_vkUpdateDescriptorSets)
        update(objects, record->args);
    else if (record->command == VKT_CMD_vkUpdateDescriptorSetWithTemplate)
        update_with_template(objects, record->args);
}

static void initialize_layout(vkt_objects *objects, vkt_object *object, const vkt_record *record,
                              uint32_t index)
{
    (void)objects, (void)index;
    vkt_descriptor_set *layout = (vkt_descriptor_set *)object;
    const VkDescriptorSetLayoutCreateInfo *info =
        VKT_ARGS(record, vkCreateDescriptorSetLayout)->pCreateInfo;
    const VkDescriptorSetLayoutBindingFlagsCreateInfo *flags =
        vkt_chain_find(info, VK_STRUCTURE_TYPE_DESCRIPTOR_SET_LAYOUT_BINDING_FLAGS_CREATE_INFO);
    for (uint32_t i = 0; i < info->bindingCount; i++) {
        const VkDescriptorSetLayoutBinding *from = &info->pBindings[i];
        bool has_flags = flags && flags->pBindingFlags && i < flags->bindingCount;
        if (from->descriptorCount)
            VKT_PUSH(layout->bindings, (vkt_set_binding){
                                           .binding = from->binding,
                                           .type = from->descriptorType,
                                           .count = VKT_MIN(from->descriptorCount, MOST_ELEMENTS),
                                           .stages = from->stageFlags,
                                           .flags = has_flags ? flags->pBindingFlags[i] : 0,
                                           .has_immutable_samplers = from->pImmutableSamplers,
                                       });
    }
    if (layout->bindings.count)
        qsort(layout->bindings.items, layout->bindings.count, sizeof *layout->bindings.items,
              compare_bindings);
    VKT_EACH (binding, layout->bindings) {
        binding->first_dynamic = layout->dynamic_count;
        if (vkt_descriptor_is_dynamic(binding->type))
            layout->dynamic_count += binding->count;
    }
}

static void initialize_set(vkt_objects *objects, vkt_object *object, const vkt_record *record,
                           uint32_t index)
{
    vkt_descriptor_set *set = (vkt_descriptor_set *)object;
    const VkDescriptorSetAllocateInfo *info =
        VKT_ARGS(record, vkAllocateDescriptorSets)->pAllocateInfo;
    const vkt_descriptor_set *layout = vkt_objects_find(
        objects, VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT, VKT_ID(info->pSetLayouts[index]));
    if (!layout)
        return;
    vkt_set_bindings_reset(&set->bindings, &layout->bindings);
    set->dynamic_count = layout->dynamic_count;
}

static void release_set(vkt_objects *objects, vkt_object *object)
{
    (void)objects;
    vkt_set_bindings_free(&((vkt_descriptor_set *)object)->bindings);
}

const vkt_object_class vkt_set_layout_class = {VK_OBJECT_TYPE_DESCRIPTOR_SET_LAYOUT,
                                               sizeof(vkt_descriptor_set), initialize_layout,
                                               release_set};
const vkt_object_class vkt_descriptor_set_class = {
    VK_OBJECT_TYPE_DESCRIPTOR_SET, sizeof(vkt_descriptor_set), initialize_set, release_set};
