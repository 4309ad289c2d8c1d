/* Which bytes of which allocation back each resource: plain, disjoint and sparse binds. */
#include "model/calls/memory_binds.h"
#include "model/objects/tracker.h"

static vkt_memory *memory_of(const vkt_objects *objects, uint64_t id)
{
    return vkt_objects_find(objects, VK_OBJECT_TYPE_DEVICE_MEMORY, id);
}

static bool is_bound_to(const vkt_resource *resource, uint64_t memory)
{
    for (size_t i = resource->bindings.count; i--;)
        if (resource->bindings.items[i].memory == memory)
            return true;
    return false;
}

static void add_binding(vkt_objects *objects, vkt_resource *resource, vkt_binding binding)
{
    vkt_memory *memory = memory_of(objects, binding.memory);
    if (!memory)
        return;
    if (!is_bound_to(resource, binding.memory)) {
        resource->place_in_memory = memory->resources.count;
        VKT_PUSH(memory->resources, resource->object.id);
    }
    VKT_PUSH(resource->bindings, binding);
    if (objects->options.bound)
        objects->options.bound(objects->options.context, resource,
                               &resource->bindings.items[resource->bindings.count - 1]);
}

static void leave_memory(vkt_objects *objects, vkt_resource *resource, vkt_memory *memory)
{
    /* The remembered place is right unless the resource is in several allocations. */
    uint64_t *ids = memory->resources.items;
    size_t place = resource->place_in_memory;
    if (place >= memory->resources.count || ids[place] != resource->object.id)
        for (place = 0; ids[place] != resource->object.id;)
            place++;
    ids[place] = ids[--memory->resources.count];
    vkt_objects_resource(objects, ids[place])->place_in_memory = place;
}

/* The last binding takes its place. */
static void remove_binding(vkt_objects *objects, vkt_resource *resource, size_t index)
{
    vkt_binding *binding = &resource->bindings.items[index];
    uint64_t memory = binding->memory;
    if (objects->options.unbound)
        objects->options.unbound(objects->options.context, resource, binding);
    *binding = resource->bindings.items[--resource->bindings.count];
    if (!is_bound_to(resource, memory))
        leave_memory(objects, resource, memory_of(objects, memory));
}

void vkt_bindings_end(vkt_objects *objects, vkt_object *object)
{
    if (object->type == VK_OBJECT_TYPE_BUFFER || object->type == VK_OBJECT_TYPE_IMAGE) {
        vkt_resource *resource = (vkt_resource *)object;
        while (resource->bindings.count)
            remove_binding(objects, resource, resource->bindings.count - 1);
    } else if (object->type == VK_OBJECT_TYPE_DEVICE_MEMORY) {
        vkt_memory *memory = (vkt_memory *)object;
        while (memory->resources.count) {
            vkt_resource *resource =
                vkt_objects_resource(objects, memory->resources.items[memory->resources.count - 1]);
            for (size_t i = resource->bindings.count; i--;)
                if (resource->bindings.items[i].memory == object->id)
                    remove_binding(objects, resource, i);
        }
    }
}

static void bind_whole(vkt_objects *objects, vkt_resource *resource, vkt_binding binding)
{
    if (!resource)
        return;
    VKT_EACH (earlier, resource->bindings)
        if (earlier->plane == binding.plane)
            return;
    binding.size = resource->requirements[vkt_plane_index(binding.plane)].size;
    add_binding(objects, resource, binding);
}

void vkt_bindings_feed(vkt_objects *objects, const vkt_record *record)
{
    vkt_memory_bind bind;
    for (uint32_t i = 0; vkt_memory_bind_of(record->command, record->args, i, &bind); i++) {
        vkt_resource *resource = vkt_objects_find(objects, bind.type, bind.resource);
        if (resource && bind.swapchain) {
            resource->swapchain = bind.swapchain;
            resource->swapchain_index = bind.swapchain_index;
        }
        bind_whole(
            objects, resource,
            (vkt_binding){bind.memory, bind.offset, .plane = bind.plane, .call = record->call});
    }
}

/* Binds again the part of `old` that backs [begin, end) of its resource. */
static void keep_part(vkt_objects *objects, vkt_resource *resource, vkt_binding old, uint64_t begin,
                      uint64_t end)
{
    if (begin >= end)
        return;
    old.offset += begin - old.resource_offset;
    old.resource_offset = begin;
    old.size = end - begin;
    add_binding(objects, resource, old);
}

static void bind_sparse_range(vkt_objects *objects, vkt_resource *resource,
                              const VkSparseMemoryBind *bind, uint64_t call)
{
    uint64_t begin = bind->resourceOffset, end = vkt_end_of(begin, bind->size);
    if (!resource || begin == end)
        return;
    for (size_t i = resource->bindings.count; i--;) {
        vkt_binding old = resource->bindings.items[i];
        uint64_t old_end = vkt_end_of(old.resource_offset, old.size);
        if (old.subresource.aspectMask || old_end <= begin || end <= old.resource_offset)
            continue;
        remove_binding(objects, resource, i);
        keep_part(objects, resource, old, old.resource_offset, begin);
        keep_part(objects, resource, old, end, old_end);
    }
    add_binding(objects, resource,
                (vkt_binding){VKT_ID(bind->memory), bind->memoryOffset, end - begin, begin,
                              .call = call, .sparse_flags = bind->flags});
}

static bool covers(int32_t outer, uint32_t outer_size, int32_t inner, uint32_t inner_size)
{
    return outer <= inner && (int64_t)inner + inner_size <= (int64_t)outer + outer_size;
}

static bool replaces(const VkSparseImageMemoryBind *bind, const vkt_binding *old)
{
    return bind->subresource.aspectMask == old->subresource.aspectMask &&
           bind->subresource.mipLevel == old->subresource.mipLevel &&
           bind->subresource.arrayLayer == old->subresource.arrayLayer &&
           covers(bind->offset.x, bind->extent.width, old->texel_offset.x,
                  old->texel_extent.width) &&
           covers(bind->offset.y, bind->extent.height, old->texel_offset.y,
                  old->texel_extent.height) &&
           covers(bind->offset.z, bind->extent.depth, old->texel_offset.z, old->texel_extent.depth);
}

/* The trace does not say how the driver arranges sparse blocks. So the size is that of the texels
 * in whole blocks, and an older box stays until a new one covers all of it. */
static void bind_sparse_box(vkt_objects *objects, vkt_resource *image,
                            const VkSparseImageMemoryBind *bind, uint64_t call)
{
    if (!image || !bind->subresource.aspectMask)
        return;
    for (size_t i = image->bindings.count; i--;)
        if (replaces(bind, &image->bindings.items[i]))
            remove_binding(objects, image, i);
    vkt_footprint texels = vkt_footprint_of(image->shape.format, bind->subresource.aspectMask,
                                            bind->extent, image->shape.samples, 0, 0);
    uint64_t block = VKT_MAX(image->requirements[0].alignment, 1);
    add_binding(objects, image,
                (vkt_binding){
                    .memory = VKT_ID(bind->memory),
                    .offset = bind->memoryOffset,
                    .size = vkt_end_of(vkt_footprint_span(&texels), block - 1) / block * block,
                    .call = call,
                    .subresource = bind->subresource,
                    .texel_offset = bind->offset,
                    .texel_extent = bind->extent,
                });
}

void vkt_objects_bind_sparse(vkt_objects *objects, const VkBindSparseInfo *batch, uint64_t call)
{
    for (uint32_t i = 0; i < batch->bufferBindCount; i++) {
        const VkSparseBufferMemoryBindInfo *info = &batch->pBufferBinds[i];
        vkt_resource *buffer =
            vkt_objects_find(objects, VK_OBJECT_TYPE_BUFFER, VKT_ID(info->buffer));
        for (uint32_t j = 0; j < info->bindCount; j++)
            bind_sparse_range(objects, buffer, &info->pBinds[j], call);
    }
    for (uint32_t i = 0; i < batch->imageOpaqueBindCount; i++) {
        const VkSparseImageOpaqueMemoryBindInfo *info = &batch->pImageOpaqueBinds[i];
        vkt_resource *image = vkt_objects_find(objects, VK_OBJECT_TYPE_IMAGE, VKT_ID(info->image));
        for (uint32_t j = 0; j < info->bindCount; j++)
            bind_sparse_range(objects, image, &info->pBinds[j], call);
    }
    for (uint32_t i = 0; i < batch->imageBindCount; i++) {
        const VkSparseImageMemoryBindInfo *info = &batch->pImageBinds[i];
        vkt_resource *image = vkt_objects_find(objects, VK_OBJECT_TYPE_IMAGE, VKT_ID(info->image));
        for (uint32_t j = 0; j < info->bindCount; j++)
            bind_sparse_box(objects, image, &info->pBinds[j], call);
    }
}
