#include "tests/kit/objects.h"

#include <pthread.h>

typedef struct owned_object {
    VkObjectType type;
    uint64_t handle;
} owned_object;

struct kit_objects {
    pthread_mutex_t lock;
    VKT_ARRAY(owned_object) owned;
    VKT_ARRAY(void *) scratch;
};

static void destroy_object(VkDevice device, owned_object object)
{
#define DESTROY(type, Name)                                                                        \
    case VK_OBJECT_TYPE_##type:                                                                    \
        vkDestroy##Name(device, (Vk##Name)object.handle, NULL);                                    \
        break

    switch (object.type) {
        DESTROY(BUFFER, Buffer);
        DESTROY(BUFFER_VIEW, BufferView);
        DESTROY(COMMAND_POOL, CommandPool);
        DESTROY(DESCRIPTOR_POOL, DescriptorPool);
        DESTROY(DESCRIPTOR_SET_LAYOUT, DescriptorSetLayout);
        DESTROY(DESCRIPTOR_UPDATE_TEMPLATE, DescriptorUpdateTemplate);
        DESTROY(EVENT, Event);
        DESTROY(FENCE, Fence);
        DESTROY(FRAMEBUFFER, Framebuffer);
        DESTROY(IMAGE, Image);
        DESTROY(IMAGE_VIEW, ImageView);
        DESTROY(PIPELINE, Pipeline);
        DESTROY(PIPELINE_CACHE, PipelineCache);
        DESTROY(PIPELINE_LAYOUT, PipelineLayout);
        DESTROY(QUERY_POOL, QueryPool);
        DESTROY(RENDER_PASS, RenderPass);
        DESTROY(SAMPLER, Sampler);
        DESTROY(SAMPLER_YCBCR_CONVERSION, SamplerYcbcrConversion);
        DESTROY(SEMAPHORE, Semaphore);
        DESTROY(SHADER_MODULE, ShaderModule);
    case VK_OBJECT_TYPE_DEVICE_MEMORY:
        vkFreeMemory(device, (VkDeviceMemory)object.handle, NULL);
        break;
    case VK_OBJECT_TYPE_UNKNOWN: /* destroyed early */
        break;
    default:
        kit_fail("the kit cannot destroy objects of type %d", object.type);
    }
#undef DESTROY
}

void kit_objects_create(kit *k)
{
    k->objects = VKT_NEW(struct kit_objects);
    pthread_mutex_init(&k->objects->lock, NULL);
}

void kit_objects_destroy(kit *k)
{
    struct kit_objects *objects = k->objects;
    while (objects->owned.count)
        destroy_object(k->device, objects->owned.items[--objects->owned.count]);
    VKT_EACH (block, objects->scratch)
        free(*block);
    VKT_ARRAY_FREE(objects->owned);
    VKT_ARRAY_FREE(objects->scratch);
    pthread_mutex_destroy(&objects->lock);
    free(objects);
}

void kit_own(kit *k, VkObjectType type, uint64_t handle)
{
    pthread_mutex_lock(&k->objects->lock);
    VKT_PUSH(k->objects->owned, (owned_object){type, handle});
    pthread_mutex_unlock(&k->objects->lock);
}

void kit_destroy(kit *k, VkObjectType type, uint64_t handle)
{
    pthread_mutex_lock(&k->objects->lock);
    owned_object *owned = k->objects->owned.items;
    size_t after = k->objects->owned.count;
    while (after && (owned[after - 1].type != type || owned[after - 1].handle != handle))
        after--;
    KIT_ASSERT(after);
    owned[after - 1].type = VK_OBJECT_TYPE_UNKNOWN;
    pthread_mutex_unlock(&k->objects->lock);
    destroy_object(k->device, (owned_object){type, handle});
}

void kit_name(kit *k, VkObjectType type, uint64_t handle, const char *name)
{
    VkDebugUtilsObjectNameInfoEXT info = {VK_STRUCTURE_TYPE_DEBUG_UTILS_OBJECT_NAME_INFO_EXT, NULL,
                                          type, handle, name};
    if (name)
        KIT_CHECK(KIT_FN(k, vkSetDebugUtilsObjectNameEXT)(k->device, &info));
}

void *kit_scratch(kit *k, size_t size)
{
    void *block = vkt_alloc(1, size);
    pthread_mutex_lock(&k->objects->lock);
    VKT_PUSH(k->objects->scratch, block);
    pthread_mutex_unlock(&k->objects->lock);
    return block;
}
