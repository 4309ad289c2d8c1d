/* A layer that makes a software driver look like other hardware, and stops the process at the
 * first call which that hardware would not take. README.md beside it says what it checks. */
#pragma once

#include "base/map.h"
#include "tests/fake_gpu/personality.h"
#include "tests/layer/layer.h"

#include <pthread.h>

#define FAKE_VIOLATION_STATUS 86

_Noreturn void fake_stop(const char *format, ...) VKT_PRINTF(1, 2);
#define REQUIRE(condition, ...) ((condition) ? (void)0 : fake_stop(__VA_ARGS__))

/* One lock guards all of the layer's state. Functions declared here expect it to be held. */
extern pthread_mutex_t fake_mutex;
void fake_lock(void);
void fake_unlock(void);

extern const layer_hook fake_command_hooks[], fake_descriptor_hooks[], fake_memory_hooks[],
    fake_physical_hooks[], fake_queue_hooks[], fake_resource_hooks[];

static inline VkDeviceSize fake_align(VkDeviceSize value, VkDeviceSize alignment)
{
    return (value + alignment - 1) / alignment * alignment;
}

/* Devices ------------------------------------------------------------------------------------ */

typedef struct fake_queues fake_queues;

typedef struct fake_device {
    fake_queues *queues;
    uint32_t created_families; /* a bit for each family that the device has queues of */
    uint32_t allocation_count;
    _Atomic bool has_sparse_resources;
    bool has_capture_replay;
    VkDeviceSize heap_use[VK_MAX_MEMORY_HEAPS];
    /* For VKT_FAKE_GPU_REPORT. */
    VkDeviceSize allocated, peak_allocated, bound, peak_bound;
    uint64_t overlaps;
} fake_device;

/* Takes any dispatchable handle of the device, and needs no lock. */
fake_device *fake_device_of(const void *handle);
VkDeviceSize fake_heap_budget(uint32_t heap);
bool fake_has_format(VkFormat format);

/* lacks.c: what VKT_FAKE_GPU_LACKS takes away. None needs the lock. */
extern const layer_hook fake_lack_hooks[];
bool fake_lacks(const char *name);
bool fake_lacks_format(VkFormat format);
void fake_reduce_properties(VkPhysicalDeviceProperties *properties, void *chain);
void fake_check_enabled(const VkDeviceCreateInfo *info);

/* ray_tracing.c. Only the last needs the lock. */
extern const layer_hook fake_ray_tracing_hooks[];
void fake_ray_tracing_properties(void *chain);
void fake_ray_tracing_features(void *chain);
/* An enabled feature that the driver lacks and the layer provides; or NULL. */
VkBool32 *fake_ray_tracing_own_feature(const VkDeviceCreateInfo *info);
void fake_ray_tracing_forget_buffer(VkBuffer buffer);

/* descriptor_buffers.c. Only the last expects the lock. */
extern const layer_hook fake_descriptor_buffer_hooks[];
void fake_describe_descriptors(void *properties_chain);
void fake_lay_out_set(VkDevice device, VkDescriptorSetLayout handle,
                      const VkDescriptorSetLayoutCreateInfo *info);
void fake_close_descriptor_buffers(VkDevice device);
void fake_fetch_descriptors(void);

/* Memory and resources ----------------------------------------------------------------------- */

typedef struct fake_resource fake_resource;

typedef struct fake_memory {
    VkDeviceSize size;
    uint32_t type;
    uint64_t dedicated_to;
    /* What the device and the host see. They differ where the type is not coherent, and are NULL
     * where it cannot be mapped. `clean` is `host_bytes` as last flushed or invalidated. */
    uint8_t *device_bytes, *host_bytes, *clean;
    bool external; /* the bytes belong to the program or the driver */
    bool mapped;
    VkDeviceSize map_offset, map_size;
    void *window; /* the pages that the program may touch while it is mapped */
    size_t window_size;
    VKT_ARRAY(fake_resource *) residents;
} fake_memory;

fake_memory *fake_memory_of(VkDeviceMemory handle);

/* For a window that has been opened, and one that is about to close. */
void fake_uncached_map(const fake_memory *memory);
void fake_uncached_unmap(const fake_memory *memory);
void fake_uncached_report_reads(void);

bool fake_wants_low_address(const VkMemoryAllocateInfo *info);
/* Shared pages under 4 GiB, or NULL where there is no room. */
void *fake_map_low(size_t size);

/* capture_replay.c. The feature is NULL where it is not in the chain, or not on offer. The pages
 * are NULL where their address is refused. Only the last two expect the lock. */
extern const layer_hook fake_capture_replay_hooks[];
VkBool32 *fake_capture_replay_feature(const void *chain);
void fake_offer_capture_replay(void *chain);
void fake_capture_replay_buffer(VkDevice device, const VkBufferCreateInfo *info, VkBuffer buffer);
bool fake_wants_capture_replay(VkDevice device, const VkMemoryAllocateInfo *info);
void *fake_map_for_capture_replay(const VkMemoryAllocateInfo *info);

/* For each resident of an allocation that is being freed. */
void fake_resource_unbind(VkDevice device, fake_resource *resource);
void fake_check_sharing(VkSharingMode mode, uint32_t count, const uint32_t *families);
void fake_check_sparse_binds(const VkBindSparseInfo *info);

/* A linear image with another row pitch. The driver's image lives in memory of its own, and the
 * layer carries changes between that and the bound memory whenever work starts or is seen to end.
 */
typedef struct fake_linear fake_linear;

/* NULL where the image keeps the driver's layout. `size` gets the bytes that it needs. */
fake_linear *fake_linear_create(VkDevice device, VkImage image, const VkImageCreateInfo *info,
                                VkDeviceSize *size);
void fake_linear_destroy(fake_linear *linear);
/* `bytes` is where the image starts in its allocation, or NULL for none that the host can map. */
void fake_linear_attach(fake_linear *linear, uint8_t *bytes);
VkSubresourceLayout fake_linear_layout(const fake_linear *linear, const VkImageSubresource *which);
void fake_linear_synchronize(void);

/* Queues and commands ------------------------------------------------------------------------ */

fake_queues *fake_queues_create(VkDevice device, const VkDeviceCreateInfo *info);
void fake_queues_destroy(fake_queues *queues);

void fake_check_submitted(VkCommandBuffer cmd, uint32_t family);
/* Called in execution order, to match each acquire with a release. */
void fake_execute_transfers(VkCommandBuffer cmd);
