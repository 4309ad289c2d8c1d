/* Large mapped blocks in which every buffer has a device address, as under DXVK and vkd3d-proton.
 */
#include "tests/mapped/mapped.h"

#include "store_anywhere.comp.inc"

#include <pthread.h>
#include <stdio.h>
#include <string.h>

#define ADDRESSED (VK_BUFFER_USAGE_STORAGE_BUFFER_BIT | VK_BUFFER_USAGE_SHADER_DEVICE_ADDRESS_BIT)

enum {
    SUBMITS = 8,
    WRITES = 10,
    MOST_BLOCK_MIB = 128,
};

typedef struct tile {
    VkDeviceAddress address;
    uint32_t *words;
} tile;

/* Cached if that is asked for; otherwise video memory where it has room, as Direct3D's heaps are.
 */
static uint32_t block_type(const kit *k, bool is_cached, VkDeviceSize total)
{
    VkMemoryPropertyFlags wanted =
        VK_MEMORY_PROPERTY_HOST_COHERENT_BIT |
        (is_cached ? VK_MEMORY_PROPERTY_HOST_CACHED_BIT : VK_MEMORY_PROPERTY_DEVICE_LOCAL_BIT);
    for (uint32_t i = 0; i < k->memory.memoryTypeCount; i++) {
        VkMemoryType type = k->memory.memoryTypes[i];
        if ((type.propertyFlags & wanted) == wanted &&
            total <= k->memory.memoryHeaps[type.heapIndex].size)
            return i;
    }
    return kit_memory_type(k, UINT32_MAX, KIT_HOST);
}

static void tile_block(kit *k, uint32_t type, VkDeviceSize size, tile *tiles, uint32_t count,
                       bool is_filled)
{
    VkMemoryAllocateFlagsInfo flags = {VK_STRUCTURE_TYPE_MEMORY_ALLOCATE_FLAGS_INFO,
                                       .flags = VK_MEMORY_ALLOCATE_DEVICE_ADDRESS_BIT};
    VkDeviceMemory memory =
        kit_allocate(k, (VkMemoryRequirements){size, 1, 1u << type}, KIT_HOST, &flags);
    uint8_t *bytes = kit_map(k, memory);
    if (is_filled)
        memset(bytes, 1, size);
    VkDeviceSize each = size / count / (4 * KIB) * (4 * KIB);
    for (uint32_t i = 0; i < count; i++) {
        VkBuffer buffer =
            kit_buffer_create(k, &(kit_buffer_params){NULL, each, KIT_UNBOUND, ADDRESSED})->handle;
        KIT_CHECK(vkBindBufferMemory(k->device, buffer, memory, i * each));
        tiles[i] = (tile){address_of(k, buffer), (uint32_t *)(bytes + i * each)};
    }
}

static void *call_once(void *k)
{
    kit_fence(k);
    return NULL;
}

/* MIB BUFFERS FRAMES CACHED FILLED SECOND_THREAD WRITTEN_BYTES. Before each submit the host writes
 * to ten buffers, and a shader folds a word of one into a total in the first, which the host
 * checks.
 */
void run_addresses(void)
{
    uint32_t mib = argument(0, 384), frames = argument(2, 12), written = argument(6, 640) / WRITES;
    uint32_t blocks = (mib + MOST_BLOCK_MIB - 1) / MOST_BLOCK_MIB;
    uint32_t per_block = argument(1, 3000) / blocks, count = blocks * per_block;
    kit *k = kit_open(&(kit_params){.features12.bufferDeviceAddress = VK_TRUE});
    pthread_t thread;
    if (argument(5, 1) && !pthread_create(&thread, NULL, call_once, k))
        pthread_join(thread, NULL);
    tile *tiles = kit_scratch(k, count * sizeof *tiles);
    uint32_t type = block_type(k, argument(3, 1), (VkDeviceSize)mib * MIB), total = 0;
    for (uint32_t b = 0; b < blocks; b++)
        tile_block(k, type, (VkDeviceSize)mib / blocks * MIB, tiles + b * per_block, per_block,
                   argument(4, 1));
    tiles[0].words[0] = 0;
    kit_pipeline *pipeline = step_by_address_pipeline(k);
    VkCommandBuffer cmds[SUBMITS];
    for (int s = 0; s < SUBMITS; s++)
        cmds[s] = kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY);

    double start = 0;
    uint64_t seed = 1;
    for (uint32_t frame = 0; frame < frames; frame++) {
        start = frame == frames / 2 ? cpu_seconds() : start;
        for (uint32_t s = 0; s < SUBMITS; s++) {
            /* Each submit of a frame has buffers of its own. */
            const tile *last = NULL;
            for (int w = 0; w < WRITES; w++) {
                last = &tiles[1 + random_below(&seed, (count - 1) / SUBMITS) * SUBMITS + s];
                memset(last->words, (int)(2 + frame), written);
            }
            total = step_result(last->words[0], total);
            step_by_address job = {last->address, tiles[0].address, tiles[0].address};
            begin_again(cmds[s]);
            record_step(cmds[s], pipeline, VK_NULL_HANDLE, &job, sizeof job, 1);
            KIT_CHECK(vkEndCommandBuffer(cmds[s]));
            kit_submit(k->graphics, &(kit_submit_params){cmds[s]});
        }
        KIT_CHECK(vkQueueWaitIdle(k->graphics.handle));
        KIT_ASSERT(tiles[0].words[0] == total);
    }
    uint32_t measured = frames - frames / 2;
    printf("frame %f\n", (cpu_seconds() - start) / measured);
    kit_close(k);
}

/* A shader stores through a pointer that it loads, and the host reads the result. */
void run_anywhere(void)
{
    kit *k = kit_open(&(kit_params){.features12.bufferDeviceAddress = VK_TRUE});
    kit_pipeline *pipeline =
        kit_pipeline_create(k, &(kit_pipeline_params){KIT_SHADER(store_anywhere_comp)});
    kit_buffer *link = kit_buffer_create(k, &(kit_buffer_params){"link", 8, KIT_HOST, ADDRESSED});
    kit_buffer *far =
        kit_buffer_create(k, &(kit_buffer_params){"far", 2 * MIB, KIT_HOST, ADDRESSED});
    VkDeviceAddress start = address_of(k, link->handle);
    uint32_t *words = memset(far->mapped, 0, far->size);
    for (uint32_t round = 1; round <= 3; round++) {
        words[round * 100000] = round;
        *(VkDeviceAddress *)link->mapped = address_of(k, far->handle) + round * 400000;
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        record_step(cmd, pipeline, VK_NULL_HANDLE, &start, sizeof start, 1);
        kit_run(k, k->graphics, cmd);
        KIT_ASSERT(words[round * 100000] == round + 7);
    }
    kit_close(k);
}
