/* Writes a trace on one made-up device, and runs the preflight for another.
 *
 *     trial *t = trial_begin("logicOp", "");     what the program enabled, and what the target has
 *     ...change t->captured and t->target...
 *     uint64_t call = CALL(t, vkCreateImage, ...);
 *     trial_run(t);
 *     trial_expect(t, OBSTACLE, "logicOp", call);
 *     trial_end(t);
 */
#pragma once

#include "format/container/writer.h"
#include "replay/adapt/adapters.h"
#include "tests/unit/device/made_up.h"
#include "tests/unit/unit.h"

#define ADAPTATION VKT_VERDICT_ADAPTATION
#define CAUTION VKT_VERDICT_CAUTION
#define OBSTACLE VKT_VERDICT_OBSTACLE

#define DEVICE VKT_HANDLE(VkDevice, 2)
#define COMMANDS VKT_HANDLE(VkCommandBuffer, 3)
#define MADE(type, id) (&(type){VKT_HANDLE(type, id)})
#define INFO(type, stype, ...) (&(type){VK_STRUCTURE_TYPE_##stype, __VA_ARGS__})

enum {
    CREATE_DEVICE_CALL = 1
};

typedef struct trial {
    vkt_facts captured, target; /* both Vulkan 1.3 at first */
    VkDeviceCreateInfo *device_info;
    vkt_preflight *preflight;
    const vkt_adapter_ops *const *adapter_list; /* vkt_adapter_list at first */
    vkt_adapters *adapters;
    VKT_ARRAY(vkt_record) made; /* by trial_replay */
    vkt_arena arena, call_arena;

    char *path;
    vkt_writer *writer;
    vkt_trace *trace;
    vkt_error error;
    uint64_t calls;
} trial;

/* Both are extensions and features, parted by spaces. */
trial *trial_begin(const char *enabled, const char *offered);
void trial_end(trial *t);

/* Returns the call's number. The first one also writes the device. */
uint64_t trial_call(trial *t, vkt_command command, const void *args);
#define CALL(t, name, ...) trial_call(t, VKT_CMD_##name, &(vkt_args_##name){__VA_ARGS__})

/* A 16x16 image, with its memory; returns the number of its creation. */
uint64_t trial_image(trial *t, uint64_t id, VkFormat format, VkImageUsageFlags usage);

void trial_run(trial *t);

/* Fails unless there is an item whose subject holds this text, at this call. Returns its message.
 */
const char *trial_expect(const trial *t, vkt_verdict verdict, const char *subject, uint64_t call);

/* Fails, showing the items, unless there are this many. */
void trial_expect_counts(const trial *t, size_t obstacles, size_t cautions);

/* Sets `made` to the calls that replay would make. Returns how many of the trace's calls went
 * through the adapters for that. */
size_t trial_replay(trial *t);

/* The arguments of a call as replay would make it, or NULL where it would skip the call. */
void *trial_adapted(trial *t, uint64_t call);
