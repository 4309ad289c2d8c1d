/* The device writes to memory that the host has mapped. What it writes comes from
 * KIT_VARYING_VALUE, so a test can have the replay compute something else. If the trace held those
 * bytes as host writes, the replay's results would not follow. */
#include "tests/kit/result.h"
#include "tests/programs/cases.h"

#include <sched.h>
#include <string.h>

#define SIZE 2048

static VkCommandBuffer record_device_write(kit *k, const kit_buffer *buffer, VkDeviceSize offset,
                                           VkDeviceSize size)
{
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_barrier(cmd);
    vkCmdFillBuffer(cmd, buffer->handle, offset, size, KIT_VARYING_VALUE);
    kit_barrier(cmd);
    return cmd;
}

/* Host and device write neighboring words. */
static void shared_page(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_buffer *shared = patterned_buffer(k, SIZE, 1);
    uint32_t *words = shared->mapped;
    for (uint32_t round = 1; round <= 4; round++) {
        kit_run(k, k->graphics, record_device_write(k, shared, 4 * 100 * round, 4));
        words[100 * round - 1] = words[100 * round + 1] = round;
        digest_run(&d, shared);
    }
    digest_finish(&d);
}

/* The host puts back the bytes that were there before the device wrote. */
static void host_restores(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_buffer *shared = patterned_buffer(k, SIZE, 1);
    for (uint32_t round = 0; round < 3; round++) {
        VkCommandBuffer cmd = record_device_write(k, shared, 256, 512);
        digest_record(&d, cmd, shared);
        kit_run(k, k->graphics, cmd);
        kit_pattern(shared->mapped, SIZE, 1);
        kit_expect_buffer(k, shared, shared->mapped, SIZE);
    }
    digest_finish(&d);
}

/* A shader writes, through a descriptor that covers the host's bytes too. */
static void shader_writes(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_buffer *hidden = kit_buffer_create(k, &(kit_buffer_params){"hidden", 256});
    kit_buffer *shared = patterned_buffer(k, SIZE, 1);
    VkDescriptorSet set = kit_set(k, d.pipeline, (kit_descriptor[]){{hidden}, {shared}});
    for (uint32_t round = 0; round < 3; round++) {
        VkCommandBuffer cmd = record_device_write(k, hidden, 0, VK_WHOLE_SIZE);
        kit_bind(cmd, d.pipeline, set);
        dispatch(cmd);
        kit_run(k, k->graphics, cmd);
        kit_pattern((uint8_t *)shared->mapped + 256, 64, round);
        digest_run(&d, shared);
    }
    digest_finish(&d);
}

static void written_while_unmapped(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_buffer *shared = kit_buffer_create(k, &(kit_buffer_params){"shared", SIZE, KIT_UNBOUND});
    VkDeviceMemory memory = kit_allocate(k, shared->needs, KIT_HOST, NULL);
    KIT_CHECK(vkBindBufferMemory(k->device, shared->handle, memory, 0));
    for (uint32_t round = 0; round < 3; round++) {
        kit_run(k, k->graphics, record_device_write(k, shared, 0, VK_WHOLE_SIZE));
        memset((uint8_t *)kit_map(k, memory) + 64 * round, 0, 16);
        vkUnmapMemory(k->device, memory);
        digest_run(&d, shared);
    }
    digest_finish(&d);
}

/* The device's bytes are in memory at the next submit, though no wait has told the host so. */
static void written_in_flight(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_buffer *shared = patterned_buffer(k, SIZE, 1);
    volatile uint32_t *words = shared->mapped;
    for (uint32_t round = 1; round <= 3; round++) {
        VkCommandBuffer cmd = record_device_write(k, shared, 4 * 100 * round, 4);
        KIT_CHECK(vkEndCommandBuffer(cmd));
        uint32_t before = words[100 * round];
        kit_submit(k->graphics, &(kit_submit_params){cmd});
        while (words[100 * round] == before)
            sched_yield();
        words[100 * round + 1] = round;
        digest_run(&d, shared);
    }
    digest_finish(&d);
}

/* The device's bytes reach the host's view only at an invalidate, after other submits. */
static void late_invalidate(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_buffer *shared = kit_buffer_create(k, &(kit_buffer_params){"shared", SIZE, KIT_CACHED});
    kit_pattern(shared->mapped, SIZE, 1);
    kit_flush(k, shared->memory);
    for (uint32_t round = 0; round < 3; round++) {
        kit_run(k, k->graphics, record_device_write(k, shared, 512 * round, 256));
        digest_run(&d, shared);
        kit_invalidate(k, shared->memory);
        kit_pattern((uint8_t *)shared->mapped + 512 * round + 256, 16, round);
        kit_flush(k, shared->memory);
        digest_run(&d, shared);
    }
    digest_finish(&d);
}

const test_case device_write_cases[] = {
    {"shared-page", shared_page},
    {"host-restores", host_restores},
    {"shader-writes", shader_writes},
    {"written-while-unmapped", written_while_unmapped},
    {"written-in-flight", written_in_flight},
    {"late-invalidate", late_invalidate},
    {NULL},
};
