/* Programs in which host and device share mapped memory as they do in games, for the tests and the
 * benchmark: `mapped_work NAME [NUMBER...]`. Figures are printed as lines of "NAME VALUE". */
#pragma once

#include "tests/kit/kit.h"

enum {
    KIB = 1 << 10,
    MIB = 1 << 20,
};

/* The numbers after the name, from 0. */
uint32_t argument(int index, uint32_t otherwise);

double wall_seconds(void);
double cpu_seconds(void);
uint32_t random_below(uint64_t *seed, uint32_t limit);

/* The push constants of the two pipelines, which both make `to` = `other` * 31 + `from`. */
typedef struct step {
    uint32_t from, other, to; /* words of binding 0 */
    uint32_t rounds;          /* for which each group keeps busy */
} step;
typedef struct step_by_address {
    VkDeviceAddress from, other, to;
} step_by_address;
kit_shader step_shader(void);
kit_pipeline *step_pipeline(kit *k);
kit_pipeline *step_by_address_pipeline(kit *k);

static inline uint32_t step_result(uint32_t from, uint32_t other)
{
    return other * 31 + from;
}

/* Records one dispatch and a barrier. `set` may be null. */
void record_step(VkCommandBuffer cmd, const kit_pipeline *pipeline, VkDescriptorSet set,
                 const void *constants, uint32_t size, uint32_t groups);

void begin_again(VkCommandBuffer cmd);
void signal_timeline(kit *k, VkSemaphore timeline, uint64_t value);
void await_timeline(kit *k, VkSemaphore timeline, uint64_t value);
VkDeviceAddress address_of(kit *k, VkBuffer buffer);

void run_addresses(void), run_anywhere(void), run_descriptors(void), run_stress(void);
void run_overlap(void), run_writer(void), run_timeline(void), run_thread(void), run_event(void),
    run_early(void), run_race(void), run_race_before_wait(void);
void run_unflushed(void), run_placed(void), run_vertices(void), run_without_userfaultfd(void),
    run_never_waits(void), run_device_only(void);
