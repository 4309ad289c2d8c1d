/* The objects of a trace, as they are after the records that were fed so far.
 *
 * One thread at a time. Ends the process when memory runs out, so it is not for the layer. No
 * record is an error here: a call that failed, or that names an unknown object, changes nothing.
 * Objects name each other by id, and a look-up gives NULL once the object is destroyed. */
#pragma once

#include "format/codec/record.h"
#include "model/calls/subresource.h"

/* The first member of each struct below. Objects of other types have only this. */
typedef struct vkt_object {
    VkObjectType type;
    uint64_t id;
    uint64_t parent; /* the pool or swapchain that it goes down with; else its device, or 0 */
    uint64_t device;
    uint64_t created_call, created_frame;
    char *name; /* from debug utils or debug marker, or NULL */
    void *user; /* yours; release it in vkt_objects_options.destroyed */
} vkt_object;

typedef struct vkt_memory {
    vkt_object object;
    uint64_t size;
    uint32_t type_index;
    uint64_t dedicated_to; /* a buffer or an image, or 0 */
    bool is_mapped;
    bool is_zeroed;                /* by the driver, when it was allocated */
    VKT_ARRAY(uint64_t) resources; /* the live ones that were bound to it, in no order */
} vkt_memory;

/* A range of an allocation that backs a resource. */
typedef struct vkt_binding {
    uint64_t memory, offset, size; /* size is 0 where the trace has no memory requirements */
    uint64_t resource_offset;      /* of a sparse buffer or an opaque sparse image range; else 0 */
    VkImageAspectFlags plane;      /* of a disjoint image; else 0 */
    uint64_t call;
    VkSparseMemoryBindFlags sparse_flags;
    /* A block of a sparse resident image: its subresource (aspectMask is not 0) and texels. */
    VkImageSubresource subresource;
    VkOffset3D texel_offset;
    VkExtent3D texel_extent;
} vkt_binding;

/* Where the capture device put one subresource of a linear image. */
typedef struct vkt_linear_layout {
    VkImageSubresource subresource;
    VkSubresourceLayout layout;
} vkt_linear_layout;

/* A buffer or an image. */
typedef struct vkt_resource {
    vkt_object object;
    bool is_image, is_sparse, is_concurrent;
    /* Its create info with the pNext chain; the other one is NULL. A swapchain image gets the
     * equivalent one, and `object.parent` is the swapchain. */
    const VkBufferCreateInfo *buffer_info;
    const VkImageCreateInfo *image_info;
    uint64_t size;         /* of a buffer, as created */
    vkt_image_shape shape; /* of an image */
    uint64_t swapchain;
    uint32_t swapchain_index;
    VkMemoryRequirements requirements[3]; /* on the capture device; [1] and [2] where disjoint */
    VKT_ARRAY(vkt_binding) bindings;      /* in force now */
    VKT_ARRAY(vkt_linear_layout) linear_layouts;
    uint64_t address;       /* of a buffer, once the program has asked for it; else 0 */
    size_t place_in_memory; /* private, as is the next */
    struct vkt_address_entry *address_entry;
} vkt_resource;

typedef struct vkt_image_view {
    vkt_object object;
    uint64_t image;
    VkImageViewType view_type;
    VkFormat format;
    VkComponentMapping components;
    VkImageSubresourceRange range; /* resolved; aspectMask is 0 where it names nothing */
    /* For a 2D or 2D array view of a 3D image, its slices; else slice_count is 0. */
    uint32_t first_slice, slice_count;
} vkt_image_view;

typedef struct vkt_buffer_view {
    vkt_object object;
    uint64_t buffer, offset, size; /* cut to the buffer */
    VkFormat format;
} vkt_buffer_view;

typedef struct vkt_swapchain {
    vkt_object object;
    const VkSwapchainCreateInfoKHR *info;
    VKT_ARRAY(uint64_t) images; /* by index */
} vkt_swapchain;

typedef struct vkt_queue {
    vkt_object object;
    uint32_t family, index;
} vkt_queue;

typedef struct vkt_semaphore {
    vkt_object object;
    bool is_timeline;
    uint64_t initial_value;
} vkt_semaphore;

typedef struct vkt_command_pool {
    vkt_object object;
    uint32_t family;
} vkt_command_pool;

/* Every callback may be NULL. They run inside vkt_objects_feed, and may look objects up. */
typedef struct vkt_objects_options {
    /* Leaves out the contents of descriptor sets, pipelines and command buffers. That is much
     * quicker, and leaves nothing for vkt_execute to run. */
    bool resources_only;
    bool every_dispatch; /* gives the steps of a dispatch even where they repeat earlier ones */
    /* Steps follow what shaders do with the push and specialization constants of each draw: only
     * the elements and bytes that they reach, nothing that a branch on those constants rules out,
     * and accesses through device addresses too. Draws reach only their own indices and vertices,
     * and the `access` of an attachment follows write masks and tests. */
    bool evaluates_shaders;
    void *context;
    void (*created)(void *context, vkt_object *object);
    /* Also for what goes with its pool, swapchain or device, and from vkt_objects_destroy. */
    void (*destroyed)(void *context, vkt_object *object);
    void (*named)(void *context, vkt_object *object);
    /* `unbound` comes before the resource or the memory is destroyed, and where a sparse bind
     * replaces a range: what is left of that binding is then bound again. */
    void (*bound)(void *context, vkt_resource *resource, const vkt_binding *binding);
    void (*unbound)(void *context, vkt_resource *resource, const vkt_binding *binding);
} vkt_objects_options;

typedef struct vkt_objects vkt_objects;

/* `options` may be NULL. */
vkt_objects *vkt_objects_create(const vkt_objects_options *options);
void vkt_objects_destroy(vkt_objects *objects);

/* Give it every record, notes too, in the trace's order. It keeps no pointer into the record. */
void vkt_objects_feed(vkt_objects *objects, const vkt_record *record);

/* Sparse binds take effect in queue order, so feeding leaves them to you: call this for each
 * batch of a vkQueueBindSparse when it runs. */
void vkt_objects_bind_sparse(vkt_objects *objects, const VkBindSparseInfo *batch, uint64_t call);

/* NULL where there is no such live object of that type; VK_OBJECT_TYPE_UNKNOWN takes any. */
void *vkt_objects_find(const vkt_objects *objects, VkObjectType type, uint64_t id);
vkt_resource *vkt_objects_resource(const vkt_objects *objects, uint64_t id);

/* The live buffer of a device that vkt_address_map_find chooses for a range of addresses, or NULL.
 */
vkt_resource *vkt_objects_buffer_at(const vkt_objects *objects, uint64_t device, uint64_t address,
                                    uint64_t size);

/* Visits the live objects in no useful order. `visit` must not feed. */
void vkt_objects_each(const vkt_objects *objects, void (*visit)(void *context, vkt_object *object),
                      void *context);

/* Whether the resource's bytes are laid out in a way that the host knows: a buffer, or an image
 * with linear tiling. */
bool vkt_resource_is_linear(const vkt_resource *resource);

/* The bytes of a subresource of a linear image, from the start of its binding (of its plane's,
 * where it is disjoint), or false where the trace lacks the subresource's layout. */
bool vkt_resource_subresource_bytes(const vkt_resource *image, VkImageSubresource subresource,
                                    vkt_interval *bytes);
