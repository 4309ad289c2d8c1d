#include "tests/mapped/mapped.h"

#include "step.comp.inc"
#include "step_by_address.comp.inc"

#include <stdio.h>
#include <string.h>
#include <time.h>

static char **numbers;
static int number_count;

uint32_t argument(int index, uint32_t otherwise)
{
    return index < number_count ? (uint32_t)strtoul(numbers[index], NULL, 10) : otherwise;
}

static double seconds_of(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return (double)now.tv_sec + (double)now.tv_nsec / 1e9;
}

double wall_seconds(void)
{
    return seconds_of(CLOCK_MONOTONIC);
}

double cpu_seconds(void)
{
    return seconds_of(CLOCK_PROCESS_CPUTIME_ID);
}

uint32_t random_below(uint64_t *seed, uint32_t limit)
{
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)(*seed >> 32) % limit;
}

kit_shader step_shader(void)
{
    return KIT_SHADER(step_comp);
}

kit_pipeline *step_pipeline(kit *k)
{
    return kit_pipeline_create(k, &(kit_pipeline_params){step_shader(),
                                                         .binding_count = 1,
                                                         {VK_DESCRIPTOR_TYPE_STORAGE_BUFFER}});
}

kit_pipeline *step_by_address_pipeline(kit *k)
{
    return kit_pipeline_create(k, &(kit_pipeline_params){KIT_SHADER(step_by_address_comp)});
}

void record_step(VkCommandBuffer cmd, const kit_pipeline *pipeline, VkDescriptorSet set,
                 const void *constants, uint32_t size, uint32_t groups)
{
    kit_bind(cmd, pipeline, set);
    kit_push(cmd, pipeline, constants, size);
    vkCmdDispatch(cmd, groups, 1, 1);
    kit_barrier(cmd);
}

void begin_again(VkCommandBuffer cmd)
{
    KIT_CHECK(vkBeginCommandBuffer(
        cmd, &(VkCommandBufferBeginInfo){VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO}));
}

void signal_timeline(kit *k, VkSemaphore timeline, uint64_t value)
{
    VkSemaphoreSignalInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_SIGNAL_INFO, NULL, timeline, value};
    KIT_CHECK(vkSignalSemaphore(k->device, &info));
}

void await_timeline(kit *k, VkSemaphore timeline, uint64_t value)
{
    VkSemaphoreWaitInfo info = {VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, .semaphoreCount = 1,
                                .pSemaphores = &timeline, .pValues = &value};
    KIT_CHECK(vkWaitSemaphores(k->device, &info, UINT64_MAX));
}

VkDeviceAddress address_of(kit *k, VkBuffer buffer)
{
    VkBufferDeviceAddressInfo info = {VK_STRUCTURE_TYPE_BUFFER_DEVICE_ADDRESS_INFO, NULL, buffer};
    return vkGetBufferDeviceAddress(k->device, &info);
}

static const struct {
    const char *name;
    void (*run)(void);
} programs[] = {
    {"addresses", run_addresses},
    {"anywhere", run_anywhere},
    {"descriptors", run_descriptors},
    {"stress", run_stress},
    {"overlap", run_overlap},
    {"writer", run_writer},
    {"timeline", run_timeline},
    {"thread", run_thread},
    {"event", run_event},
    {"early", run_early},
    {"race", run_race},
    {"race-before-wait", run_race_before_wait},
    {"unflushed", run_unflushed},
    {"placed", run_placed},
    {"vertices", run_vertices},
    {"without-userfaultfd", run_without_userfaultfd},
    {"never-waits", run_never_waits},
    {"device-only", run_device_only},
};

int main(int argc, char **argv)
{
    for (size_t i = 0; argc >= 2 && i < VKT_COUNT(programs); i++) {
        if (!strcmp(programs[i].name, argv[1])) {
            numbers = argv + 2;
            number_count = argc - 2;
            printf("case %s\n", argv[1]);
            programs[i].run();
            return 0;
        }
    }
    fputs("usage: mapped_work NAME [NUMBER...]\n", stderr);
    return 2;
}
