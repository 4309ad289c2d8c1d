/* Runs work that calls a driver in a child process, so that a crash or a hang becomes an error
 * that names the call and the frame. */
#pragma once

#include "format/codec/record.h"

#include <stdatomic.h>
#include <stdint.h>

enum {
    VKT_DEFAULT_TIMEOUT = 120
};

/* Runs `work` in a child of this process, which must have no other thread and no open driver, and
 * returns its exit code; `error` gets what the work put in its own. Nothing else comes back, so the
 * work prints or saves its results itself. A crash, or `timeout_seconds` in one call (0 for the
 * default), is VKT_CANNOT_REPLAY. With VKTRAIL_NO_SUPERVISOR=1, for debuggers and profilers, the
 * work is just called. */
int vkt_supervise(int (*work)(void *context, vkt_error *error), void *context,
                  uint32_t timeout_seconds, vkt_error *error);

/* The call at which the last supervised work crashed, or 0. */
uint64_t vkt_supervised_crash_call(void);

/* Where the work is, in memory that its supervisor reads. Replay keeps it up to date. */
typedef struct vkt_whereabouts {
    _Atomic uint64_t call, frame;
    _Atomic uint64_t steps;    /* grows while the work advances */
    _Atomic uint32_t spelling; /* of the record, or 0 between records */
    _Atomic bool is_watched;   /* standing still counts as a hang */
} vkt_whereabouts;

/* Never NULL, even without a supervisor. */
vkt_whereabouts *vkt_whereabouts_get(void);

static inline void vkt_whereabouts_enter(vkt_whereabouts *where, const vkt_record *record)
{
    atomic_store_explicit(&where->call, record->call, memory_order_relaxed);
    atomic_store_explicit(&where->frame, record->frame, memory_order_relaxed);
    atomic_store_explicit(&where->spelling, record->spelling, memory_order_relaxed);
    uint64_t steps = atomic_load_explicit(&where->steps, memory_order_relaxed);
    atomic_store_explicit(&where->steps, steps + 1, memory_order_relaxed);
}
