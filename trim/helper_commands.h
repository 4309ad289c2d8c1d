/* A command buffer that the state of a trimmed trace makes, runs once and destroys. */
#pragma once

#include "model/objects/objects.h"
#include "trim/journal.h"

typedef struct vkt_helper_commands {
    vkt_journal *journal;
    uint64_t owner;
    VkDevice device;
    VkQueue queue;
    VkCommandPool pool;
    VkCommandBuffer handle;
} vkt_helper_commands;

/* The calls are written if the object `owner` is needed. */
vkt_helper_commands vkt_helper_commands_begin(vkt_journal *journal, uint64_t owner,
                                              const vkt_queue *queue);
#define VKT_HELPER_RECORD(commands, name, ...)                                                     \
    VKT_JOURNAL_ADD((commands)->journal, (commands)->owner, VKT_PHASE_QUEUES, name,                \
                    (commands)->handle, __VA_ARGS__)
void vkt_helper_commands_run(const vkt_helper_commands *commands);
