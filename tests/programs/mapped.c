/* Ways in which the host writes to mapped memory. */
#include "tests/programs/cases.h"

#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#define PAGE 4096

static void on_fault(int number)
{
    _exit(128 + number);
}

static void require_writable(const void *address)
{
    FILE *maps = fopen("/proc/self/maps", "r");
    KIT_ASSERT(maps);
    uintptr_t start = 0, end = 0;
    char access[5] = "";
    while (!(start <= (uintptr_t)address && (uintptr_t)address < end))
        KIT_ASSERT(fscanf(maps, "%" SCNxPTR "-%" SCNxPTR " %4s%*[^\n]", &start, &end, access) == 3);
    fclose(maps);
    KIT_ASSERT(access[0] == 'r' && access[1] == 'w');
}

/* The kernel writes into the mapping, in a program that has a SIGSEGV handler of its own. */
static void read_into_mapping(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    struct sigaction handler = {.sa_handler = on_fault};
    KIT_ASSERT(sigaction(SIGSEGV, &handler, NULL) == 0);
    kit_buffer *source = patterned_buffer(d.k, 256 * PAGE, 1);
    int ends[2];
    KIT_ASSERT(pipe(ends) == 0);
    for (uint32_t round = 0; round < 12; round++) {
        digest_run(&d, source);
        uint8_t bytes[3000], *into = (uint8_t *)source->mapped + round * 80000 + 2000;
        kit_pattern(bytes, sizeof bytes, round);
        require_writable(into);
        KIT_ASSERT(write(ends[1], bytes, sizeof bytes) == sizeof bytes);
        KIT_ASSERT(read(ends[0], into, sizeof bytes) == sizeof bytes);
    }
    digest_run(&d, source);
    KIT_ASSERT(sigaction(SIGSEGV, NULL, &handler) == 0 && handler.sa_handler == on_fault);
    digest_finish(&d);
}

/* One command buffer, submitted again and again, with pages that change always, seldom or never. */
static void persistent_map(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_buffer *source = patterned_buffer(k, 512 * PAGE, 1);
    uint8_t *bytes = source->mapped;
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    digest_record(&d, cmd, source);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    for (uint32_t round = 0; round < 40; round++) {
        bytes[round]++;
        if (round % 9 == 8)
            kit_pattern(bytes + round * 11 * PAGE - 3, 7, round);
        if (round % 13 == 12)
            bytes[source->size - 1]++;
        if (round == 30)
            memset(bytes + 100 * PAGE, 0, 3 * PAGE);
        kit_submit(k->graphics, &(kit_submit_params){cmd});
        KIT_CHECK(vkQueueWaitIdle(k->graphics.handle));
    }
    digest_finish(&d);
}

static void write_through_new_mapping(kit *k, VkDeviceMemory memory, VkDeviceSize offset,
                                      VkDeviceSize size, uint32_t seed)
{
    void *mapped;
    KIT_CHECK(vkMapMemory(k->device, memory, offset, size, 0, &mapped));
    kit_pattern(mapped, size, seed);
    vkUnmapMemory(k->device, memory);
}

/* Neither the buffer nor the mapping starts where the allocation does. */
static void map_at_offset(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_buffer *source = kit_buffer_create(k, &(kit_buffer_params){"far", 5 * PAGE, KIT_UNBOUND});
    VkMemoryRequirements needs = source->needs;
    VkDeviceSize start = kit_align(3 * PAGE + 1, needs.alignment);
    needs.size += start;
    VkDeviceMemory memory = kit_allocate(k, needs, KIT_HOST, NULL);
    write_through_new_mapping(k, memory, start, source->size, 1);
    KIT_CHECK(vkBindBufferMemory(k->device, source->handle, memory, start));
    digest_run(&d, source);

    void *mapped;
    KIT_CHECK(vkMapMemory(k->device, memory, start + PAGE + 13, VK_WHOLE_SIZE, 0, &mapped));
    for (uint32_t round = 0; round < 3; round++) {
        kit_pattern((uint8_t *)mapped + round * PAGE, 101, round);
        digest_run(&d, source);
    }
    digest_finish(&d);
}

/* Mappings, and whole allocations, that last for one write. */
static void map_churn(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_buffer *source = patterned_buffer(k, 16 * PAGE, 1);
    vkUnmapMemory(k->device, source->memory);
    for (uint32_t round = 0; round < 200; round++) {
        write_through_new_mapping(k, source->memory, round * 7919 % (15 * PAGE), 1 + round, round);
        if (round % 10 == 9) {
            digest_run(&d, source);
            kit_buffer *staging = patterned_buffer(k, PAGE, round / 20);
            digest_run(&d, staging);
            kit_buffer_destroy(k, staging);
        }
    }
    digest_finish(&d);
}

/* The host flushes single atoms, and reads what the device wrote only after an invalidate. */
static void non_coherent(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_buffer *up = kit_buffer_create(k, &(kit_buffer_params){"up", 4 * PAGE, KIT_CACHED});
    kit_buffer *down = kit_buffer_create(k, &(kit_buffer_params){"down", 256, KIT_CACHED});
    kit_pattern(up->mapped, up->size, 1);
    kit_flush(k, up->memory);
    for (uint32_t round = 0; round < 4; round++) {
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        digest_record(&d, cmd, up);
        vkCmdCopyBuffer(cmd, d.sum->handle, down->handle, 1, &(VkBufferCopy){.size = down->size});
        kit_barrier(cmd);
        kit_run(k, k->graphics, cmd);
        kit_invalidate(k, down->memory);
        kit_expect_buffer(k, d.sum, down->mapped, down->size);

        VkMappedMemoryRange atom = {VK_STRUCTURE_TYPE_MAPPED_MEMORY_RANGE, NULL, up->memory,
                                    round * PAGE + 256, k->properties.limits.nonCoherentAtomSize};
        memcpy((uint8_t *)up->mapped + atom.offset, down->mapped, 40);
        KIT_CHECK(vkFlushMappedMemoryRanges(k->device, 1, &atom));
    }
    digest_finish(&d);
}

static const VkMemoryBarrier host_wrote = {VK_STRUCTURE_TYPE_MEMORY_BARRIER, NULL,
                                           VK_ACCESS_HOST_WRITE_BIT, VK_ACCESS_MEMORY_READ_BIT};

static void write_before_semaphore(void)
{
    digest d = digest_create(kit_open(&(kit_params){.features12.timelineSemaphore = VK_TRUE}));
    kit *k = d.k;
    kit_buffer *source = patterned_buffer(k, 2 * PAGE, 0);
    VkSemaphore written = kit_timeline(k, 0);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    vkCmdPipelineBarrier(cmd, VK_PIPELINE_STAGE_HOST_BIT, VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, 1,
                         &host_wrote, 0, NULL, 0, NULL);
    digest_record(&d, cmd, source);
    KIT_CHECK(vkEndCommandBuffer(cmd));
    for (uint32_t round = 1; round <= 3; round++) {
        VkFence done = kit_fence(k);
        kit_submit(k->graphics,
                   &(kit_submit_params){cmd, written, .wait_value = round, .fence = done});
        kit_pattern(source->mapped, source->size, round);
        VkSemaphoreSignalInfo signal = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, written,
                                        round};
        KIT_CHECK(vkSignalSemaphore(k->device, &signal));
        kit_wait(k, done);
    }
    digest_finish(&d);
}

static void write_before_event(void)
{
    digest d = digest_create(kit_open(&(kit_params){0}));
    kit *k = d.k;
    kit_buffer *source = patterned_buffer(k, 2 * PAGE, 0);
    for (uint32_t round = 1; round <= 3; round++) {
        VkEvent written = kit_event(k);
        VkFence done = kit_fence(k);
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        vkCmdWaitEvents(cmd, 1, &written, VK_PIPELINE_STAGE_HOST_BIT,
                        VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 1, &host_wrote, 0, NULL, 0, NULL);
        digest_record(&d, cmd, source);
        KIT_CHECK(vkEndCommandBuffer(cmd));
        kit_submit(k->graphics, &(kit_submit_params){cmd, .fence = done});
        kit_pattern(source->mapped, source->size, round);
        KIT_CHECK(vkSetEvent(k->device, written));
        kit_wait(k, done);
    }
    digest_finish(&d);
}

/* The program writes through its own pointer, and never calls vkMapMemory. */
static void imported_host_memory(void)
{
    const VkExternalMemoryHandleTypeFlagBits host =
        VK_EXTERNAL_MEMORY_HANDLE_TYPE_HOST_ALLOCATION_BIT_EXT;
    const size_t size = 16 * PAGE;
    digest d =
        digest_create(kit_open(&(kit_params){.extensions = {"VK_EXT_external_memory_host"}}));
    kit *k = d.k;
    uint8_t *bytes = aligned_alloc(size, size);
    kit_pattern(bytes, size, 1);

    VkExternalMemoryBufferCreateInfo external = {
        VK_STRUCTURE_TYPE_EXTERNAL_MEMORY_BUFFER_CREATE_INFO, NULL, host};
    kit_buffer *source = kit_buffer_create(
        k, &(kit_buffer_params){"imported", size / 2, KIT_UNBOUND, .next = &external});
    VkMemoryHostPointerPropertiesEXT types = {VK_STRUCTURE_TYPE_MEMORY_HOST_POINTER_PROPERTIES_EXT};
    KIT_CHECK(KIT_FN(k, vkGetMemoryHostPointerPropertiesEXT)(k->device, host, bytes, &types));
    VkImportMemoryHostPointerInfoEXT import = {
        VK_STRUCTURE_TYPE_IMPORT_MEMORY_HOST_POINTER_INFO_EXT, NULL, host, bytes};
    VkMemoryRequirements needs = {size, 1, types.memoryTypeBits & source->needs.memoryTypeBits};
    KIT_CHECK(vkBindBufferMemory(k->device, source->handle,
                                 kit_allocate(k, needs, KIT_HOST, &import), PAGE));
    for (uint32_t round = 1; round <= 3; round++) {
        digest_run(&d, source);
        kit_pattern(bytes + round * PAGE, 500, round);
    }
    digest_finish(&d);
    free(bytes);
}

const test_case mapped_cases[] = {
    {"read-into-mapping", read_into_mapping},
    {"persistent-map", persistent_map},
    {"map-at-offset", map_at_offset},
    {"map-churn", map_churn},
    {"non-coherent", non_coherent},
    {"write-before-semaphore", write_before_semaphore},
    {"write-before-event", write_before_event},
    {"imported-host-memory", imported_host_memory},
    {NULL},
};
