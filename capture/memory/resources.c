#include "capture/memory/resources.h"

#include "capture/hooks.h"
#include "capture/memory/checksums.h"
#include "capture/memory/host_writes.h"
#include "capture/work/results.h"
#include "model/calls/memory_binds.h"

static vkt_interval memory_range(const vkt_layer_binding *binding)
{
    return (vkt_interval){binding->memory_offset,
                          vkt_end_of(binding->memory_offset, binding->end - binding->begin)};
}

static bool is_linear_image(const vkt_layer_resource *resource)
{
    return resource->layouts.count > 0;
}

/* Returns what vkt_allocation_bind does. */
static bool occupy(const vkt_layer_resource *resource, const vkt_layer_binding *binding)
{
    vkt_layer_allocation *allocation = vkt_allocation_retain(binding->allocation);
    vkt_interval range = memory_range(binding);
    pthread_mutex_lock(&allocation->lock);
    bool is_mixed = vkt_allocation_bind(allocation, range.begin, range.end, resource->tiling);
    if (is_linear_image(resource))
        VKT_TRY_PUSH(allocation->images, range);
    pthread_mutex_unlock(&allocation->lock);
    return is_mixed;
}

/* Under the device's lock. */
static void add_binding(vkt_layer_resource *resource, vkt_layer_binding binding, bool is_mixed)
{
    VKT_TRY_PUSH(resource->bindings, binding);
    if (is_mixed)
        vkt_allocation_list_as_mixed(binding.allocation);
}

static void drop_binding(vkt_layer_resource *resource, vkt_layer_binding binding)
{
    vkt_layer_allocation *allocation = binding.allocation;
    vkt_interval range = memory_range(&binding);
    pthread_mutex_lock(&allocation->lock);
    vkt_allocation_unbind(allocation, range.begin, range.end, resource->tiling);
    vkt_checksums_forget(allocation, resource, range.begin, range.end);
    for (size_t i = 0; is_linear_image(resource) && i < allocation->images.count; i++) {
        vkt_interval *image = &allocation->images.items[i];
        if (image->begin == range.begin && image->end == range.end) {
            *image = allocation->images.items[--allocation->images.count];
            break;
        }
    }
    pthread_mutex_unlock(&allocation->lock);
    vkt_allocation_release(allocation);
}

static void release_resource(vkt_scope *scope, void *object)
{
    /* The lock also waits for a submit that has just found it behind a stale descriptor. */
    vkt_layer_resource *resource = object;
    vkt_layer_device *device = scope->device;
    pthread_mutex_lock(&device->lock);
    if (resource->address.buffer) {
        vkt_address_map_remove(&device->addresses, &resource->address);
        device->have_addresses_changed |= resource->is_followed;
    }
    pthread_mutex_unlock(&device->lock);
    VKT_EACH (binding, resource->bindings)
        drop_binding(resource, *binding);
    VKT_ARRAY_FREE(resource->bindings);
    VKT_ARRAY_FREE(resource->layouts);
}

static void bind(vkt_call *call, vkt_layer_resource *resource, VkDeviceMemory memory,
                 VkDeviceSize offset, uint32_t plane)
{
    vkt_layer_allocation *allocation = vkt_allocation_of(call->scope, memory);
    if (!resource || !allocation)
        return;
    /* Some drivers place the planes of an image only now. */
    if (is_linear_image(resource) && resource->shape.aspects & VK_IMAGE_ASPECT_PLANE_1_BIT)
        vkt_image_read_layouts(call, resource);
    vkt_layer_binding binding = {allocation, offset, 0, resource->sizes[plane], plane};
    bool is_mixed = occupy(resource, &binding);
    pthread_mutex_lock(&call->device->lock);
    resource->home = resource->bindings.count ? NULL : allocation;
    resource->is_followed |= resource->tiling != VKT_OPTIMAL;
    add_binding(resource, binding, is_mixed);
    pthread_mutex_unlock(&call->device->lock);
}

static void add_pages(vkt_layer_resource *buffer, vkt_layer_binding binding)
{
    add_binding(buffer, binding, occupy(buffer, &binding));
}

static vkt_layer_binding part_of(vkt_layer_binding binding, uint64_t begin, uint64_t end)
{
    return (vkt_layer_binding){binding.allocation, binding.memory_offset + (begin - binding.begin),
                               begin, end};
}

static void bind_pages(vkt_scope *scope, vkt_layer_resource *buffer,
                       const VkSparseMemoryBind *pages)
{
    uint64_t begin = pages->resourceOffset, end = vkt_end_of(begin, pages->size);
    scope->device->have_addresses_changed |= buffer->address.buffer != NULL;
    for (size_t i = buffer->bindings.count; i-- > 0;) {
        vkt_layer_binding old = buffer->bindings.items[i];
        if (old.end <= begin || old.begin >= end)
            continue;
        buffer->bindings.items[i] = buffer->bindings.items[--buffer->bindings.count];
        if (old.begin < begin)
            add_pages(buffer, part_of(old, old.begin, begin));
        if (old.end > end)
            add_pages(buffer, part_of(old, end, old.end));
        drop_binding(buffer, old);
    }
    vkt_layer_allocation *allocation = vkt_allocation_of(scope, pages->memory);
    end = VKT_MIN(end, buffer->sizes[0]);
    if (allocation && begin < end)
        add_pages(buffer, (vkt_layer_binding){allocation, pages->memoryOffset, begin, end});
}

void vkt_resources_bind_sparse(vkt_scope *scope, const VkBindSparseInfo *info)
{
    for (uint32_t i = 0; i < info->bufferBindCount; i++) {
        const VkSparseBufferMemoryBindInfo *binds = &info->pBufferBinds[i];
        vkt_layer_resource *buffer = VKT_LIVE(scope, BUFFER, binds->buffer);
        for (uint32_t j = 0; buffer && j < binds->bindCount; j++)
            bind_pages(scope, buffer, &binds->pBinds[j]);
    }
}

void vkt_resources_look_at_images(vkt_layer_allocation *allocation, vkt_caller *caller,
                                  uint64_t begin, uint64_t end)
{
    VKT_EACH (image, allocation->images)
        vkt_allocation_scan(allocation, caller, VKT_MAX(begin, image->begin),
                            VKT_MIN(end, image->end), VKT_SCAN_LOOK);
    if (!allocation->is_mixed)
        return;
    VKT_EACH_RUN (run, &allocation->state, begin, end)
        if (vkt_bytes_are_mixed(run.value))
            vkt_allocation_scan(allocation, caller, run.begin, run.end, VKT_SCAN_LOOK);
}

static void follow_for_results(vkt_layer_resource *resource)
{
    if (resource && vkt_results_can_hash_new())
        resource->is_followed = resource->can_be_hashed = true;
}

static void after_create_buffer(vkt_call *call)
{
    const vkt_args_vkCreateBuffer *args = call->args;
    vkt_layer_resource *buffer = VKT_CREATED(call, *args->pBuffer);
    if (buffer)
        vkt_buffer_describe(call, buffer, args->pCreateInfo);
    follow_for_results(buffer);
}

static void after_create_image(vkt_call *call)
{
    const vkt_args_vkCreateImage *args = call->args;
    vkt_layer_resource *image = VKT_CREATED(call, *args->pImage);
    if (image)
        vkt_image_describe(call, image, args->pCreateInfo);
    follow_for_results(image);
}

static void after_bind(vkt_call *call)
{
    vkt_memory_bind one;
    for (uint32_t i = 0; vkt_memory_bind_of(call->command, call->args, i, &one); i++)
        bind(call, (void *)vkt_table_find(&call->scope->objects, one.type, one.resource).object,
             VKT_HANDLE(VkDeviceMemory, one.memory), one.offset, vkt_plane_of(one.plane));
}

static void after_get_address(vkt_call *call)
{
    const vkt_args_vkGetBufferDeviceAddress *args = call->args;
    vkt_layer_resource *buffer = VKT_LIVE(call->scope, BUFFER, args->pInfo->buffer);
    vkt_layer_device *device = call->device;
    if (!buffer || !args->result)
        return;
    pthread_mutex_lock(&device->lock);
    if (!buffer->address.buffer) {
        vkt_address_map_insert(&device->addresses, &buffer->address, args->result, buffer->sizes[0],
                               buffer);
        device->have_addresses_changed |= buffer->is_followed;
    }
    pthread_mutex_unlock(&device->lock);
}

static const vkt_hook hooks[] = {
    {VKT_CMD_vkGetBufferDeviceAddress, .after = after_get_address},
    {VKT_CMD_vkCreateBuffer, .after = after_create_buffer},
    {VKT_CMD_vkCreateImage, .invoke = vkt_results_create_image, .after = after_create_image},
    {.meanings = VKT_MEANING_BINDS_MEMORY, .after = after_bind},
    {0},
};

static const vkt_layer_kind kinds[] = {
    {VK_OBJECT_TYPE_BUFFER, sizeof(vkt_layer_resource), release_resource},
    {VK_OBJECT_TYPE_IMAGE, sizeof(vkt_layer_resource), release_resource},
    {0},
};

const vkt_layer_module vkt_resource_module = {hooks, kinds};
