/* What one fake GPU looks like. */
#pragma once

#include <stdbool.h>
#include <vulkan/vulkan.h>

typedef struct fake_needs {
    VkDeviceSize alignment;
    uint32_t type_bits;
    uint32_t padding_percent; /* added to the real size */
} fake_needs;

typedef struct fake_family {
    VkQueueFlags flags;
    uint32_t queue_count;
} fake_family;

typedef struct fake_ray_tracing {
    uint32_t handle_size, handle_alignment;
    uint32_t base_alignment;    /* 256 where handles are longer than 32 */
    uint32_t structure_padding; /* a multiple of 256 */
    uint32_t scratch_padding, scratch_alignment;
    bool builds_indirectly;
} fake_ray_tracing;

#define FAKE_MAX_FAMILIES 3
#define FAKE_MAX_QUEUES 4

typedef struct fake_personality {
    const char *key, *device_name;
    VkPhysicalDeviceType device_type;
    uint32_t device_id;

    VkPhysicalDeviceMemoryProperties memory;
    fake_needs buffers, optimal_images, linear_images;
    uint32_t lazy_type_bits;     /* for transient attachments only */
    uint32_t imported_type_bits; /* for host pointers */
    uint32_t max_allocations;
    VkDeviceSize granularity, atom_size, row_alignment;
    bool dedicates_multisampled;
    VkDeviceAddress first_address; /* 0 leaves addresses to the driver */

    uint32_t family_count;
    fake_family families[FAKE_MAX_FAMILIES];
    VkFormat missing_formats[2];
    fake_ray_tracing ray_tracing;
} fake_personality;

/* The one that VKT_FAKE_GPU names. */
const fake_personality *fake_gpu(void);
