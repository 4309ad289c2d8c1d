/* Writes a trace from inside a running program. Never aborts; after a failure, records are dropped.
 *
 * Each thread appends to its own blocks of a spool, a shared mapping of TRACE.pending that outlives
 * the process. A thread of the recorder merges them by tick, compresses them and writes the trace.
 * A call is recorded in one of three ways:
 *
 *     vkt_recorder_enter(thread, spelling);     names the call, should the program die in it
 *     ...the driver's call...
 *     vkt_encode_vkFoo(vkt_recorder_begin(thread), &args);
 *     vkt_recorder_commit(thread, spelling);    or vkt_recorder_commit_recorded for vkCmd*
 *     vkt_recorder_leave(thread);
 *
 * or, where another thread can see its effect before it returns (submits, signals, presents,
 * resets, destroys), by begin, encode with VK_SUCCESS and vkt_recorder_stage before the driver's
 * call, and vkt_recorder_settle after it. Notes use begin and commit, at any time in between. */
#pragma once

#include "base/error.h"
#include "format/codec/encoder.h"
#include "format/container/spool.h"
#include "generated/encode.h"

typedef struct vkt_recorder vkt_recorder;

/* A thread's place in the recorder, for that thread alone. Set `encoder.hooks`, `.context` and
 * `.self_id`; the rest is private. */
typedef struct vkt_recorder_thread {
    vkt_encoder encoder;
    uint8_t *next, *end; /* the free part of `block`; both NULL without one */
    vkt_spool_block *block;
    _Atomic uint32_t *in_progress;
    const _Atomic uint64_t *clock;
    vkt_recorder *recorder;
    struct vkt_recorder_block *held, *held_for_staged;
    vkt_spool_entry *staged;
    uint32_t number, slot;
    _Atomic uint32_t unattached_in_progress;
} vkt_recorder_thread;

/* `report` is called at most once, on any thread, with why recording stopped. Records stay in
 * memory until vkt_recorder_attach. NULL where memory runs out. A recorder is never freed, since
 * the program's threads may use it until the process ends. */
vkt_recorder *vkt_recorder_create(void (*report)(const char *message));

/* Starts the file. Takes over `fd`, an empty file open for writing that the caller has locked with
 * flock(LOCK_EX), which tells others that its writer lives. `path` is absolute. */
bool vkt_recorder_attach(vkt_recorder *recorder, int fd, const char *path);

/* Waits until every record committed so far is in the file. */
void vkt_recorder_flush(vkt_recorder *recorder);

/* Writes what is pending and the index, and closes the file. Later records are dropped. */
void vkt_recorder_finish(vkt_recorder *recorder);

/* In the child after fork(): lets go of the parent's files without touching them. The child must
 * not use this recorder or its threads again. Async-signal-safe. */
void vkt_recorder_drop_after_fork(vkt_recorder *recorder);

/* Tells other processes how many presents the trace holds. Only after vkt_recorder_attach. */
void vkt_recorder_publish_presents(vkt_recorder *recorder, uint64_t presents);

/* False once recording has failed or finished. */
bool vkt_recorder_is_recording(const vkt_recorder *recorder);

/* NULL where memory runs out. Call vkt_recorder_part when the thread ends. */
vkt_recorder_thread *vkt_recorder_join(vkt_recorder *recorder);
void vkt_recorder_part(vkt_recorder_thread *thread);

static inline void vkt_recorder_enter(vkt_recorder_thread *thread, uint32_t spelling)
{
    atomic_store_explicit(thread->in_progress, spelling, memory_order_relaxed);
}

static inline void vkt_recorder_leave(vkt_recorder_thread *thread)
{
    atomic_store_explicit(thread->in_progress, 0, memory_order_release);
}

static inline vkt_encoder *vkt_recorder_begin(vkt_recorder_thread *thread)
{
    if (thread->end - thread->next >= (ptrdiff_t)sizeof(vkt_spool_entry) + VKT_ENCODER_SLACK)
        vkt_encoder_reset_in(&thread->encoder, thread->next + sizeof(vkt_spool_entry), thread->end);
    else
        vkt_encoder_reset(&thread->encoder);
    return &thread->encoder;
}

/* Orders the record after all that were committed before it, on any thread. Once this returns, the
 * record survives SIGKILL. Waits where the disk is behind. */
void vkt_recorder_commit(vkt_recorder_thread *thread, uint32_t spelling);

void vkt_recorder_commit_slowly(vkt_recorder_thread *thread, uint32_t spelling, uint64_t tick);

/* The same for vkCmd*, writing to nothing shared. Two such records of different threads have no
 * order unless an ordinary commit or vkt_recorder_tick came between them: call that when a command
 * buffer moves to another thread. */
static inline void vkt_recorder_commit_recorded(vkt_recorder_thread *thread, uint32_t spelling)
{
    uint64_t tick = atomic_load_explicit(thread->clock, memory_order_acquire) + 1;
    vkt_encoder *encoder = &thread->encoder;
    if (encoder->start == encoder->heap || encoder->failed)
        vkt_recorder_commit_slowly(thread, spelling, tick);
    else
        thread->next = vkt_spool_publish(thread->block, thread->next, encoder->at, spelling,
                                         VKT_ENTRY_DONE, tick);
}

void vkt_recorder_tick(vkt_recorder_thread *thread);

/* One call at a time for each thread. Pass VK_SUCCESS where the command returns nothing. */
void vkt_recorder_stage(vkt_recorder_thread *thread, uint32_t spelling);
void vkt_recorder_settle(vkt_recorder_thread *thread, VkResult result);

/* Commits vktHostWrite notes for any number of bytes, reading each byte once. Where `copy` is not
 * NULL, it receives exactly the bytes that were recorded, even if `bytes` is being written. */
void vkt_recorder_host_write(vkt_recorder_thread *thread, uint64_t memory_id, uint64_t offset,
                             const void *bytes, size_t size, void *copy);
