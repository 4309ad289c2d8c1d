/* Takes its own copy of each buffer that the kit marks as a result. That works wherever a replay
 * has put the buffer, and whether or not the replay reads it. */
#include "base/map.h"
#include "tests/kit/result.h"
#include "tests/witness/witness.h"

#include <inttypes.h>
#include <pthread.h>

static vkt_map copies; /* the program's buffer -> witness_buffer */
static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

static void hook_vkCmdFillBuffer(VkCommandBuffer cmd, VkBuffer buffer, VkDeviceSize offset,
                                 VkDeviceSize size, uint32_t data)
{
    if (data == KIT_VARYING_VALUE && getenv("VKT_WITNESS_MISCOMPUTE"))
        data = ~data;
    BELOW(cmd, vkCmdFillBuffer)(cmd, buffer, offset, size, data);
    if (data != KIT_RESULT_MARK)
        return;
    witness_buffer copy = witness_buffer_create(layer_device_of(cmd)->handle, offset);
    witness_barrier(cmd, NULL);
    BELOW(cmd, vkCmdCopyBuffer)(cmd, buffer, copy.handle, 1, &(VkBufferCopy){.size = offset});
    witness_barrier(cmd, NULL);
    pthread_mutex_lock(&lock);
    vkt_map_put(&copies, (uint64_t)buffer, vkt_memdup(&copy, sizeof copy));
    pthread_mutex_unlock(&lock);
}

/* The work that uses a buffer has completed by the time that it is destroyed. */
static void hook_vkDestroyBuffer(VkDevice device, VkBuffer buffer,
                                 const VkAllocationCallbacks *allocator)
{
    pthread_mutex_lock(&lock);
    witness_buffer *copy = vkt_map_remove(&copies, (uint64_t)buffer);
    pthread_mutex_unlock(&lock);
    if (copy) {
        FILE *file = witness_open("results.txt", "a");
        fprintf(file, "%016" PRIx64 "\n", kit_hash(copy->bytes, copy->size));
        fclose(file);
        witness_buffer_destroy(device, copy);
        free(copy);
    }
    BELOW(device, vkDestroyBuffer)(device, buffer, allocator);
}

const layer_hook witness_result_hooks[] = {
    LAYER_HOOK(vkCmdFillBuffer),
    LAYER_HOOK(vkDestroyBuffer),
    {NULL},
};
