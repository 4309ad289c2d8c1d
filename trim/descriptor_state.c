#include "trim/descriptor_state.h"

typedef struct write_list {
    VKT_ARRAY(VkWriteDescriptorSet) writes;
    vkt_arena arena;
} write_list;

static bool is_backed(const vkt_objects *objects, uint64_t id)
{
    const vkt_resource *resource = vkt_objects_resource(objects, id);
    return resource && (resource->bindings.count || resource->is_sparse || resource->swapchain);
}

/* A set may go on naming what was destroyed, as long as no shader uses that. */
static bool is_valid(const vkt_objects *objects, const vkt_descriptor *descriptor)
{
    vkt_descriptor_class class = vkt_descriptor_class_of(descriptor->type);
    if (!descriptor->is_written)
        return false;
    if (class != VKT_DESCRIPTOR_BUFFER && descriptor->sampler &&
        !vkt_objects_find(objects, VK_OBJECT_TYPE_SAMPLER, descriptor->sampler))
        return false;
    if (!descriptor->object)
        return true;
    if (class == VKT_DESCRIPTOR_BUFFER)
        return is_backed(objects, descriptor->object);
    if (class == VKT_DESCRIPTOR_STRUCTURE)
        return vkt_objects_find(objects, VK_OBJECT_TYPE_ACCELERATION_STRUCTURE_KHR,
                                descriptor->object);
    const vkt_image_view *image =
        vkt_objects_find(objects, VK_OBJECT_TYPE_IMAGE_VIEW, descriptor->object);
    const vkt_buffer_view *buffer =
        vkt_objects_find(objects, VK_OBJECT_TYPE_BUFFER_VIEW, descriptor->object);
    return (image && is_backed(objects, image->image)) ||
           (buffer && is_backed(objects, buffer->buffer));
}

/* Some drivers look at every descriptor of a set that is bound, so one that has gone stale is
 * better replaced by a neighbour than left unwritten. */
static const vkt_descriptor *find_stand_in(const vkt_objects *objects,
                                           const vkt_descriptor_set *set,
                                           const vkt_set_binding *like)
{
    VKT_EACH (binding, set->bindings) {
        if (binding->type != like->type || binding->has_immutable_samplers ||
            like->has_immutable_samplers || binding->type == VK_DESCRIPTOR_TYPE_MUTABLE_EXT)
            continue;
        VKT_EACH (descriptor, binding->descriptors)
            if (is_valid(objects, descriptor))
                return descriptor;
    }
    return NULL;
}

static const void *name_structure(write_list *list, uint64_t id)
{
    VkWriteDescriptorSetAccelerationStructureKHR structures = {
        VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_ACCELERATION_STRUCTURE_KHR, NULL, 1,
        vkt_arena_memdup(&list->arena, &id, sizeof id)};
    return vkt_arena_memdup(&list->arena, &structures, sizeof structures);
}

static void add_write(write_list *list, VkWriteDescriptorSet write,
                      const vkt_descriptor *descriptor)
{
    write.descriptorCount = 1;
    write.descriptorType = descriptor->type;
    VkDescriptorImageInfo image = {VKT_HANDLE(VkSampler, descriptor->sampler),
                                   VKT_HANDLE(VkImageView, descriptor->object), descriptor->layout};
    VkDescriptorBufferInfo buffer = {VKT_HANDLE(VkBuffer, descriptor->object), descriptor->offset,
                                     descriptor->range};
    VkBufferView texels = VKT_HANDLE(VkBufferView, descriptor->object);
    vkt_descriptor_class class = vkt_descriptor_class_of(descriptor->type);
    if (class == VKT_DESCRIPTOR_BUFFER)
        write.pBufferInfo = vkt_arena_memdup(&list->arena, &buffer, sizeof buffer);
    else if (class == VKT_DESCRIPTOR_TEXEL_BUFFER)
        write.pTexelBufferView = vkt_arena_memdup(&list->arena, &texels, sizeof texels);
    else if (class == VKT_DESCRIPTOR_STRUCTURE)
        write.pNext = name_structure(list, descriptor->object);
    else
        write.pImageInfo = vkt_arena_memdup(&list->arena, &image, sizeof image);
    VKT_PUSH(list->writes, write);
}

static void add_inline_bytes(write_list *list, VkWriteDescriptorSet write,
                             const vkt_set_binding *binding)
{
    VkWriteDescriptorSetInlineUniformBlock block = {
        .sType = VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET_INLINE_UNIFORM_BLOCK,
        .dataSize = (uint32_t)binding->inline_bytes.count,
        .pData = binding->inline_bytes.items,
    };
    write.pNext = vkt_arena_memdup(&list->arena, &block, sizeof block);
    write.descriptorCount = block.dataSize;
    write.descriptorType = VK_DESCRIPTOR_TYPE_INLINE_UNIFORM_BLOCK;
    VKT_PUSH(list->writes, write);
}

static void add_binding(write_list *list, const vkt_objects *objects, const vkt_descriptor_set *set,
                        const vkt_set_binding *binding)
{
    VkWriteDescriptorSet write = {VK_STRUCTURE_TYPE_WRITE_DESCRIPTOR_SET,
                                  .dstSet = VKT_HANDLE(VkDescriptorSet, set->object.id),
                                  .dstBinding = binding->binding};
    if (binding->inline_bytes.count)
        add_inline_bytes(list, write, binding);
    const vkt_descriptor *stand_in = NULL;
    bool has_looked = binding->flags & VK_DESCRIPTOR_BINDING_PARTIALLY_BOUND_BIT;
    VKT_EACH (descriptor, binding->descriptors) {
        write.dstArrayElement = (uint32_t)(descriptor - binding->descriptors.items);
        if (is_valid(objects, descriptor)) {
            add_write(list, write, descriptor);
        } else if (descriptor->is_written) {
            if (!has_looked)
                stand_in = find_stand_in(objects, set, binding);
            has_looked = true;
            if (stand_in)
                add_write(list, write, stand_in);
        }
    }
}

void vkt_descriptor_set_save(vkt_journal *journal, const vkt_objects *objects,
                             const vkt_descriptor_set *set)
{
    write_list list = {0};
    VKT_EACH (binding, set->bindings)
        add_binding(&list, objects, set, binding);
    if (list.writes.count)
        VKT_JOURNAL_ADD(journal, set->object.id, VKT_PHASE_DESCRIPTORS, vkUpdateDescriptorSets,
                        VKT_HANDLE(VkDevice, set->object.device), (uint32_t)list.writes.count,
                        list.writes.items);
    VKT_ARRAY_FREE(list.writes);
    vkt_arena_free(&list.arena);
}
