/* What the files behind model/objects/objects.h and model/objects/execution.h share. */
#pragma once

#include "base/map.h"
#include "model/objects/objects.h"

struct vkt_objects {
    vkt_objects_options options;
    struct vkt_change_log *change_log;                         /* set_changes.c; or NULL */
    void (*prefetch)(const vkt_resource *resource, int depth); /* prefetch.c; or NULL */
    vkt_map by_id;
    struct vkt_descriptor_memory *descriptor_memory; /* or NULL */
    vkt_map address_maps;                            /* by device; none is empty */
};

/* Fills in a new, zeroed object from the call that made it, where it is output number `index`. */
typedef void vkt_object_initializer(vkt_objects *objects, vkt_object *object,
                                    const vkt_record *record, uint32_t index);

/* How the objects of one type are kept. */
typedef struct vkt_object_class {
    VkObjectType type;
    size_t size;
    vkt_object_initializer *initialize;
    void (*release)(vkt_objects *objects, vkt_object *object);
} vkt_object_class;

extern const vkt_object_class vkt_memory_class, vkt_buffer_class, vkt_image_class,
    vkt_image_view_class, vkt_buffer_view_class, vkt_swapchain_class, vkt_set_layout_class,
    vkt_descriptor_set_class, vkt_pipeline_layout_class, vkt_shader_module_class,
    vkt_pipeline_class, vkt_shader_object_class, vkt_render_pass_class, vkt_framebuffer_class,
    vkt_command_buffer_class, vkt_structure_class;

/* Memory that lasts as long as the object. */
vkt_arena *vkt_object_arena(vkt_object *object);
void *vkt_object_keep_chain(vkt_object *object, const void *chain);

/* Visits the objects whose parent this is. */
void vkt_object_each_child(vkt_object *object, void (*visit)(vkt_object *child));

/* Each takes the calls and notes about its own objects, and ignores the rest. */
void vkt_resources_feed(vkt_objects *objects, const vkt_record *record);
void vkt_bindings_feed(vkt_objects *objects, const vkt_record *record);
void vkt_buffer_addresses_feed(vkt_objects *objects, const vkt_record *record);
void vkt_descriptors_feed(vkt_objects *objects, const vkt_record *record);
void vkt_recording_feed(vkt_objects *objects, const vkt_record *record);

/* Ends every binding of a resource or of an allocation. */
void vkt_bindings_end(vkt_objects *objects, vkt_object *object);

void vkt_buffer_address_end(vkt_objects *objects, vkt_resource *buffer);

/* Adds a value to a running hash. */
static inline uint64_t vkt_mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * 0x9E3779B97F4A7C15u;
    hash = (hash ^ hash >> 32) * 0xD6E8FEB86659FD93u;
    return hash ^ hash >> 29;
}
