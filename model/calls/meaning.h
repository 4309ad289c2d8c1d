/* What each command means, from format/codegen/tables/meanings.py. Ask here, never a command's
 * name. The header that is named beside a meaning decodes the arguments of its commands. */
#pragma once

#include "format/codec/reflect.h"

enum vkt_meaning {
    /* lifetime.h */
    VKT_MEANING_CREATES = 1 << 0,
    VKT_MEANING_OBTAINS = 1 << 1, /* returns objects that exist already, as queues */
    VKT_MEANING_DESTROYS = 1 << 2,

    /* binds.h */
    VKT_MEANING_BINDS_SHADERS = 1 << 3, /* a pipeline, or shader objects */
    VKT_MEANING_BINDS_SETS = 1 << 4,
    VKT_MEANING_PUSHES_DESCRIPTORS = 1 << 5,
    VKT_MEANING_PUSHES_CONSTANTS = 1 << 6,
    VKT_MEANING_BINDS = VKT_MEANING_BINDS_SHADERS | VKT_MEANING_BINDS_SETS |
                        VKT_MEANING_PUSHES_DESCRIPTORS | VKT_MEANING_PUSHES_CONSTANTS,

    VKT_MEANING_BINDS_MEMORY = 1 << 7, /* memory_binds.h */
    VKT_MEANING_WAITS = 1 << 8,        /* host_wait.h: a wait or a poll */
    VKT_MEANING_SIGNALS = 1 << 9, /* the host sets or resets a fence, semaphore, event or query */

    /* submission.h */
    VKT_MEANING_SUBMITS = 1 << 10,
    VKT_MEANING_BINDS_SPARSE = 1 << 11,
    VKT_MEANING_PRESENTS = 1 << 12,
    VKT_MEANING_QUEUES = VKT_MEANING_SUBMITS | VKT_MEANING_BINDS_SPARSE | VKT_MEANING_PRESENTS,
    VKT_MEANING_ACQUIRES = 1 << 13,

    VKT_MEANING_HAS_EFFECTS = 1 << 14, /* effects.h */

    /* In a command buffer. */
    VKT_MEANING_SETS_DYNAMIC_STATE = 1 << 15,
    VKT_MEANING_STEPS_PASS = 1 << 16, /* begins, goes on with, clears in or ends a render pass */
    VKT_MEANING_USES_EVENTS = 1 << 17,
    VKT_MEANING_USES_QUERIES = 1 << 18,

    VKT_MEANING_RECORDS = 1 << 19,             /* begins, ends or resets command buffers */
    VKT_MEANING_UPDATES_DESCRIPTORS = 1 << 20, /* or their pool, or gives their bytes */
    VKT_MEANING_MAPS = 1 << 21,                /* or unmaps, flushes or invalidates */
    VKT_MEANING_RELEASES_IMAGES = 1 << 22,     /* to their swapchain, without presenting them */
    VKT_MEANING_SHARES = 1 << 23,              /* imports or exports a file descriptor */
    VKT_MEANING_LABELS = 1 << 24,              /* names an object, or a part of the work */
    VKT_MEANING_QUERIES = 1 << 25,             /* only asks: it changes nothing in the driver */
    VKT_MEANING_GIVES_ADDRESS = 1 << 26,       /* which the program may then put in its data */
    VKT_MEANING_INERT = 1 << 27,               /* the table says why */

    VKT_MEANING_BINDS_DESCRIPTOR_MEMORY = 1
                                          << 29, /* descriptor buffers or heaps, or sets in them */
    VKT_MEANING_NAMES_ADDRESSES = 1 << 30,       /* generated commands, copies by address */
};

/* What a command makes the device run: a draw, a dispatch, rays, or none of them. */
typedef enum vkt_work {
    VKT_WORK_NONE,
    VKT_WORK_DRAW,
    VKT_WORK_DRAW_INDEXED,
    VKT_WORK_DRAW_MESH,
    VKT_WORK_DISPATCH,
    VKT_WORK_TRACE_RAYS,
} vkt_work;

/* By vkt_command. All zero for a note, and for an id that is no vkt_command of this build. */
typedef struct vkt_meaning_row {
    uint32_t meanings;
    vkt_work work;
} vkt_meaning_row;
extern const vkt_meaning_row vkt_meanings[VKT_COMMAND_LIMIT];

/* Whether it has any of `meanings`. */
static inline bool vkt_command_means(vkt_command command, uint32_t meanings)
{
    return (unsigned)command < VKT_COMMAND_LIMIT && vkt_meanings[command].meanings & meanings;
}

static inline vkt_work vkt_command_work(vkt_command command)
{
    return (unsigned)command < VKT_COMMAND_LIMIT ? vkt_meanings[command].work : VKT_WORK_NONE;
}
