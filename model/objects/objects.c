/* Lifetimes, parents and names: what objects of every type have. */
#include "model/calls/lifetime.h"
#include "model/objects/descriptor_memory/memory.h"
#include "model/objects/tracker.h"

typedef struct node {
    const vkt_object_class *class;
    struct node *parent, *first_child, *previous, *next;
    vkt_arena arena;
    vkt_object object; /* last, since the rest of its struct follows */
} node;

static node *node_of(vkt_object *object)
{
    return (node *)((char *)object - offsetof(node, object));
}

vkt_arena *vkt_object_arena(vkt_object *object)
{
    return &node_of(object)->arena;
}

void *vkt_object_keep_chain(vkt_object *object, const void *chain)
{
    void *copy = vkt_chain_copy(chain, vkt_object_arena(object));
    if (chain && !copy)
        vkt_out_of_memory();
    return copy;
}

void vkt_object_each_child(vkt_object *object, void (*visit)(vkt_object *child))
{
    for (node *child = node_of(object)->first_child; child; child = child->next)
        visit(&child->object);
}

static void initialize_queue(vkt_objects *objects, vkt_object *object, const vkt_record *record,
                             uint32_t index)
{
    (void)objects, (void)index;
    vkt_queue *queue = (vkt_queue *)object;
    if (record->command == VKT_CMD_vkGetDeviceQueue) {
        queue->family = VKT_ARGS(record, vkGetDeviceQueue)->queueFamilyIndex;
        queue->index = VKT_ARGS(record, vkGetDeviceQueue)->queueIndex;
    } else if (record->command == VKT_CMD_vkGetDeviceQueue2) {
        queue->family = VKT_ARGS(record, vkGetDeviceQueue2)->pQueueInfo->queueFamilyIndex;
        queue->index = VKT_ARGS(record, vkGetDeviceQueue2)->pQueueInfo->queueIndex;
    }
}

static void initialize_semaphore(vkt_objects *objects, vkt_object *object, const vkt_record *record,
                                 uint32_t index)
{
    (void)objects, (void)index;
    vkt_semaphore *semaphore = (vkt_semaphore *)object;
    const VkSemaphoreTypeCreateInfo *type =
        vkt_chain_find(VKT_ARGS(record, vkCreateSemaphore)->pCreateInfo,
                       VK_STRUCTURE_TYPE_SEMAPHORE_TYPE_CREATE_INFO);
    semaphore->is_timeline = type && type->semaphoreType == VK_SEMAPHORE_TYPE_TIMELINE;
    semaphore->initial_value = semaphore->is_timeline ? type->initialValue : 0;
}

static void initialize_command_pool(vkt_objects *objects, vkt_object *object,
                                    const vkt_record *record, uint32_t index)
{
    (void)objects, (void)index;
    ((vkt_command_pool *)object)->family =
        VKT_ARGS(record, vkCreateCommandPool)->pCreateInfo->queueFamilyIndex;
}

static const vkt_object_class *class_of(const vkt_objects *objects, VkObjectType type)
{
    static const vkt_object_class plain = {.size = sizeof(vkt_object)};
    static const vkt_object_class small[] = {
        {VK_OBJECT_TYPE_QUEUE, sizeof(vkt_queue), initialize_queue},
        {VK_OBJECT_TYPE_SEMAPHORE, sizeof(vkt_semaphore), initialize_semaphore},
        {VK_OBJECT_TYPE_COMMAND_POOL, sizeof(vkt_command_pool), initialize_command_pool},
    };
    static const vkt_object_class *const always[] = {
        &small[0],
        &small[1],
        &small[2],
        &vkt_memory_class,
        &vkt_buffer_class,
        &vkt_image_class,
        &vkt_image_view_class,
        &vkt_buffer_view_class,
        &vkt_swapchain_class,
        &vkt_structure_class,
    };
    static const vkt_object_class *const for_execution[] = {
        &vkt_descriptor_set_class,  &vkt_command_buffer_class, &vkt_set_layout_class,
        &vkt_pipeline_layout_class, &vkt_shader_module_class,  &vkt_pipeline_class,
        &vkt_shader_object_class,   &vkt_render_pass_class,    &vkt_framebuffer_class,
    };
    for (size_t i = 0; i < VKT_COUNT(always); i++)
        if (always[i]->type == type)
            return always[i];
    for (size_t i = 0; !objects->options.resources_only && i < VKT_COUNT(for_execution); i++)
        if (for_execution[i]->type == type)
            return for_execution[i];
    return &plain;
}

void *vkt_objects_find(const vkt_objects *objects, VkObjectType type, uint64_t id)
{
    vkt_object *object = vkt_map_get(&objects->by_id, id);
    return object && (object->type == type || type == VK_OBJECT_TYPE_UNKNOWN) ? object : NULL;
}

vkt_resource *vkt_objects_resource(const vkt_objects *objects, uint64_t id)
{
    vkt_object *object = vkt_map_get(&objects->by_id, id);
    bool is_resource =
        object && (object->type == VK_OBJECT_TYPE_BUFFER || object->type == VK_OBJECT_TYPE_IMAGE);
    return is_resource ? (vkt_resource *)object : NULL;
}

void vkt_objects_each(const vkt_objects *objects, void (*visit)(void *context, vkt_object *object),
                      void *context)
{
    VKT_MAP_EACH (entry, &objects->by_id)
        visit(context, entry->value);
}

typedef struct creation {
    vkt_objects *objects;
    const vkt_record *record;
    uint32_t index;
} creation;

/* Returns false where the call needs a pool or a swapchain that does not exist. */
static bool find_parent(const vkt_objects *objects, const vkt_record *record, vkt_object **parent)
{
    switch (record->command) {
    case VKT_CMD_vkAllocateCommandBuffers:
        *parent = vkt_objects_find(
            objects, VK_OBJECT_TYPE_COMMAND_POOL,
            VKT_ID(VKT_ARGS(record, vkAllocateCommandBuffers)->pAllocateInfo->commandPool));
        return *parent;
    case VKT_CMD_vkAllocateDescriptorSets:
        *parent = vkt_objects_find(
            objects, VK_OBJECT_TYPE_DESCRIPTOR_POOL,
            VKT_ID(VKT_ARGS(record, vkAllocateDescriptorSets)->pAllocateInfo->descriptorPool));
        return *parent;
    case VKT_CMD_vkGetSwapchainImagesKHR:
        *parent = vkt_objects_find(objects, VK_OBJECT_TYPE_SWAPCHAIN_KHR,
                                   VKT_ID(VKT_ARGS(record, vkGetSwapchainImagesKHR)->swapchain));
        return *parent;
    default: {
        const vkt_member *first = vkt_args_types[record->command]->members;
        *parent = NULL;
        if (first->type == &vkt_type_VkDevice)
            *parent = vkt_objects_find(
                objects, VK_OBJECT_TYPE_DEVICE,
                vkt_value_load(first->type, (const char *)record->args + first->offset));
        return true;
    }
    }
}

static void adopt(node *parent, node *child)
{
    child->parent = parent;
    child->next = parent->first_child;
    if (child->next)
        child->next->previous = child;
    parent->first_child = child;
    child->object.parent = parent->object.id;
    child->object.device =
        parent->object.type == VK_OBJECT_TYPE_DEVICE ? parent->object.id : parent->object.device;
}

static void create_object(void *context, VkObjectType type, uint64_t id)
{
    creation *call = context;
    vkt_objects *objects = call->objects;
    uint32_t index = call->index++;
    vkt_object *parent;
    if (!id || vkt_map_get(&objects->by_id, id) || !find_parent(objects, call->record, &parent))
        return;
    const vkt_object_class *class = class_of(objects, type);
    node *made = vkt_alloc(1, offsetof(node, object) + class->size);
    made->class = class;
    made->object = (vkt_object){.type = type,
                                .id = id,
                                .created_call = call->record->call,
                                .created_frame = call->record->frame};
    if (parent)
        adopt(node_of(parent), made);
    if (class->initialize)
        class->initialize(objects, &made->object, call->record, index);
    vkt_map_put(&objects->by_id, id, &made->object);
    if (objects->options.created)
        objects->options.created(objects->options.context, &made->object);
}

static void destroy_node(vkt_objects *objects, node *victim);

static void destroy_children(vkt_objects *objects, node *parent)
{
    while (parent->first_child)
        destroy_node(objects, parent->first_child);
}

static void destroy_node(vkt_objects *objects, node *victim)
{
    vkt_object *object = &victim->object;
    destroy_children(objects, victim);
    vkt_bindings_end(objects, object);
    if (objects->options.destroyed)
        objects->options.destroyed(objects->options.context, object);
    if (victim->class->release)
        victim->class->release(objects, object);
    if (victim->next)
        victim->next->previous = victim->previous;
    if (victim->previous)
        victim->previous->next = victim->next;
    else if (victim->parent)
        victim->parent->first_child = victim->next;
    vkt_map_remove(&objects->by_id, object->id);
    vkt_arena_free(&victim->arena);
    free(object->name);
    free(victim);
}

static void destroy_object(void *context, VkObjectType type, uint64_t id)
{
    vkt_object *object = vkt_objects_find(context, type, id);
    if (object)
        destroy_node(context, node_of(object));
}

static void reset_descriptor_pool(vkt_objects *objects, VkDescriptorPool handle)
{
    vkt_object *pool = vkt_objects_find(objects, VK_OBJECT_TYPE_DESCRIPTOR_POOL, VKT_ID(handle));
    if (pool)
        destroy_children(objects, node_of(pool));
}

static void name_object(vkt_objects *objects, uint64_t id, const char *name)
{
    vkt_object *object = vkt_map_get(&objects->by_id, id);
    if (!object)
        return;
    free(object->name);
    object->name = name && *name ? vkt_strdup(name) : NULL;
    if (objects->options.named)
        objects->options.named(objects->options.context, object);
}

static void feed_lifetimes(vkt_objects *objects, const vkt_record *record)
{
    if (record->command == VKT_CMD_vkSetDebugUtilsObjectNameEXT) {
        const VkDebugUtilsObjectNameInfoEXT *info =
            VKT_ARGS(record, vkSetDebugUtilsObjectNameEXT)->pNameInfo;
        name_object(objects, info->objectHandle, info->pObjectName);
    } else if (record->command == VKT_CMD_vkDebugMarkerSetObjectNameEXT) {
        const VkDebugMarkerObjectNameInfoEXT *info =
            VKT_ARGS(record, vkDebugMarkerSetObjectNameEXT)->pNameInfo;
        name_object(objects, info->object, info->pObjectName);
    } else if (record->command == VKT_CMD_vkResetDescriptorPool) {
        reset_descriptor_pool(objects, VKT_ARGS(record, vkResetDescriptorPool)->descriptorPool);
    } else {
        vkt_record_each_output(record, create_object, &(creation){objects, record});
        vkt_record_each_destroyed(record, destroy_object, objects);
    }
}

void vkt_objects_feed(vkt_objects *objects, const vkt_record *record)
{
    if (!record->args)
        return;
    if (!(record->flags & VKT_IS_RECORDED)) {
        if (vkt_record_result(record) < VK_SUCCESS)
            return;
        feed_lifetimes(objects, record);
        vkt_resources_feed(objects, record);
        vkt_bindings_feed(objects, record);
        vkt_buffer_addresses_feed(objects, record);
        vkt_descriptor_memory_feed(objects, record);
        if (!objects->options.resources_only)
            vkt_descriptors_feed(objects, record);
    }
    if (!objects->options.resources_only)
        vkt_recording_feed(objects, record);
}

vkt_objects *vkt_objects_create(const vkt_objects_options *options)
{
    vkt_objects *objects = VKT_NEW(vkt_objects);
    if (options)
        objects->options = *options;
    return objects;
}

void vkt_objects_destroy(vkt_objects *objects)
{
    if (!objects)
        return;
    VKT_ARRAY(node *) roots = {0};
    VKT_MAP_EACH (entry, &objects->by_id)
        if (!node_of(entry->value)->parent)
            VKT_PUSH(roots, node_of(entry->value));
    VKT_EACH (root, roots)
        destroy_node(objects, *root);
    VKT_ARRAY_FREE(roots);
    vkt_descriptor_memory_destroy(objects->descriptor_memory);
    vkt_map_free(&objects->by_id);
    vkt_map_free(&objects->address_maps);
    free(objects->change_log);
    free(objects);
}
