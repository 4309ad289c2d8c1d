/* The program's instances and devices, each with the next layer's functions and its objects. */
#pragma once

#include "base/arena.h"
#include "capture/table.h"
#include "format/codec/dispatch.h"
#include "model/device/facts.h"
#include "model/objects/address_map.h"

#include <vulkan/vk_layer.h>

typedef struct vkt_layer_instance vkt_layer_instance;
typedef struct vkt_layer_device vkt_layer_device;

typedef struct vkt_scope {
    vkt_dispatch vk;
    vkt_table objects;
    vkt_layer_instance *instance;
    vkt_layer_device *device; /* NULL in an instance's scope */
    /* The trace that knows this scope (see vkt_session_generation); 0 where it is not captured. */
    _Atomic uint32_t generation;
    /* What may be called: the version without its patch, and the enabled extensions. */
    uint32_t version;
    vkt_names extensions;
} vkt_scope;

struct vkt_layer_instance {
    vkt_scope scope;
    VkInstance handle;
    PFN_vkGetInstanceProcAddr next_proc;
    PFN_GetPhysicalDeviceProcAddr next_physical_proc;
    /* How it was created, for the trace of a forked child. */
    vkt_args_vkCreateInstance *creation;
    vkt_arena creation_memory;
};

struct vkt_layer_device {
    vkt_scope scope;
    VkDevice handle;
    PFN_vkGetDeviceProcAddr next_proc;
    PFN_vkSetDeviceLoaderData set_loader_data;
    vkt_device_source source;
    VkPhysicalDeviceMemoryProperties memory;
    VkDeviceSize atom_size;
    struct vkt_descriptor_sizes *descriptor_sizes; /* NULL without descriptor buffers */
    bool has_opaque_addresses;                     /* see opaque_addresses.h */
    _Atomic bool has_synchronized_queues;          /* some are internally synchronized */
    _Atomic bool has_linear_images; /* or has had: only then do barriers matter to the layer */
    _Atomic bool has_swapchains;    /* or has had */
    _Atomic bool has_pointers;      /* in push constants: only then do those matter */
    _Atomic bool has_read_back;     /* with checksums: work writes memory that has been mapped */
    bool has_imageless_framebuffers;
    _Atomic bool stores_parts_of_words; /* some work may, beside bytes of the host's */

    /* Held from when a thread finds work complete until the program can read its results, so that
     * no other thread's wait returns earlier. Taken before the next. */
    pthread_mutex_t completion_lock;
    /* Guards where resources are bound, and submitted work. No memory is compared under it. */
    pthread_mutex_t lock;
    struct vkt_layer_allocation *mixed; /* a list: see memory/allocation.h */
    vkt_address_map addresses;          /* of vkt_layer_resource */
    bool have_addresses_changed;        /* those of mappable memory: see work/pooled.h */
    struct vkt_pooled *pooled;
    struct vkt_in_flight *in_flight; /* see work/in_flight.h */
};

/* Makes a zeroed scope ready, or returns false where memory runs out. Release it either way. */
bool vkt_scope_init(vkt_scope *scope, uint32_t version, uint32_t extension_count,
                    const char *const *extensions);
void vkt_scope_release(vkt_scope *scope);

/* Whether a version or an extension, named as in vk.xml, may be used in the scope. */
bool vkt_scope_has(const vkt_scope *scope, const char *origin);

/* Fills `vk` for the instance or the device. */
void vkt_scope_load_functions(vkt_scope *scope);

/* The loader starts each dispatchable object with a pointer that is the same for an instance and
 * its physical devices, and for a device and its queues and command buffers. It is the key here. */
bool vkt_scope_register(vkt_scope *scope, const void *dispatchable);
void vkt_scope_unregister(vkt_scope *scope);
vkt_scope *vkt_scope_of(const void *dispatchable);

/* What is kept about an object, or NULL. `type` is the end of a VK_OBJECT_TYPE_ name. */
#define VKT_LIVE(scope, type, handle)                                                              \
    ((void *)vkt_table_find(&(scope)->objects, VK_OBJECT_TYPE_##type, VKT_ID(handle)).object)

/* Names an object that may have been destroyed since, and its handle given to another. */
typedef struct vkt_ref {
    uint64_t handle, id;
} vkt_ref;

static inline vkt_ref vkt_ref_of(const vkt_layer_object *object)
{
    return (vkt_ref){object->handle, object->id};
}

static inline void *vkt_ref_resolve(vkt_scope *scope, VkObjectType type, vkt_ref ref)
{
    vkt_found found = vkt_table_find(&scope->objects, type, ref.handle);
    return found.id == ref.id ? found.object : NULL;
}
