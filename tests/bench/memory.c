/* The workloads that write to mapped memory. Each submit copies from all that was written. */
#include "tests/bench/workload.h"

#include <stdio.h>
#include <string.h>

enum {
    MIB = 1 << 20
};

typedef struct uploader {
    kit *k;
    VkCommandBuffer cmd;
    VkFence fence;
    kit_buffer *target;
} uploader;

static uploader open_uploader(VkDeviceSize target_size)
{
    kit *k = kit_open(&(kit_params){0});
    return (uploader){k, kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY),
                      kit_fence(k), kit_buffer_create(k, &(kit_buffer_params){NULL, target_size})};
}

static void upload(const uploader *up, VkBuffer source, VkDeviceSize offset, VkDeviceSize size)
{
    KIT_CHECK(vkBeginCommandBuffer(
        up->cmd, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
    vkCmdCopyBuffer(up->cmd, source, up->target->handle, 1, &(VkBufferCopy){offset, 0, size});
    KIT_CHECK(vkEndCommandBuffer(up->cmd));
    kit_submit(up->k->graphics, &(kit_submit_params){up->cmd, .fence = up->fence});
    kit_wait(up->k, up->fence);
    KIT_CHECK(vkResetFences(up->k->device, 1, &up->fence));
}

static void finish(const uploader *up, double start, uint32_t count)
{
    printf("seconds %f\ncount %u\n", seconds_now() - start, count);
    kit_close(up->k);
}

/* 4 MiB of new data before each submit. */
void run_streaming(uint32_t size)
{
    uploader up = open_uploader(4 * MIB);
    kit_buffer *staging = kit_buffer_create(up.k, &(kit_buffer_params){NULL, 4 * MIB, KIT_HOST});
    double start = seconds_now();
    for (uint32_t i = 0; i < size; i++) {
        fill_like_assets(staging->mapped, staging->size, i);
        upload(&up, staging->handle, 0, staging->size);
    }
    finish(&up, start, size);
}

/* 1 GiB mapped and zeroed, and 256 scattered writes of 64 bytes before each submit. */
void run_scattered(uint32_t size)
{
    const VkDeviceSize mapped = 1024 * (VkDeviceSize)MIB;
    uploader up = open_uploader(mapped);
    kit_buffer *heap = kit_buffer_create(up.k, &(kit_buffer_params){NULL, mapped, KIT_HOST});
    double start = seconds_now();
    memset(heap->mapped, 0, mapped);
    for (uint32_t i = 0; i < size; i++) {
        for (uint64_t write = 256 * (uint64_t)i; write < 256 * (i + 1); write++)
            fill_like_assets((char *)heap->mapped + mix(write) % (mapped / 64) * 64, 64, write);
        upload(&up, heap->handle, 0, mapped);
    }
    finish(&up, start, size);
}

/* A short-lived staging buffer for each upload, placed in one of four large mapped blocks. */
void run_level_load(uint32_t size)
{
    enum {
        BLOCKS = 4,
        BLOCK_SIZE = 64 * MIB,
        LARGEST = 64 << 10
    };
    uploader up = open_uploader(LARGEST);
    VkMemoryRequirements needs = {BLOCK_SIZE, 1, up.target->needs.memoryTypeBits};
    VkDeviceMemory blocks[BLOCKS];
    char *mapped[BLOCKS];
    for (int i = 0; i < BLOCKS; i++) {
        blocks[i] = kit_allocate(up.k, needs, KIT_HOST, NULL);
        mapped[i] = kit_map(up.k, blocks[i]);
    }
    double start = seconds_now();
    for (uint32_t i = 0; i < size; i++) {
        VkDeviceSize bytes = LARGEST >> mix(i) % 5, offset = i / BLOCKS * LARGEST % BLOCK_SIZE;
        kit_buffer *staging =
            kit_buffer_create(up.k, &(kit_buffer_params){NULL, bytes, KIT_UNBOUND});
        KIT_CHECK(vkBindBufferMemory(up.k->device, staging->handle, blocks[i % BLOCKS], offset));
        fill_like_assets(mapped[i % BLOCKS] + offset, bytes, i);
        upload(&up, staging->handle, 0, bytes);
        kit_buffer_destroy(up.k, staging);
    }
    finish(&up, start, size);
}
