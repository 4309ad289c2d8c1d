/* What the program's threads (recorder.c) share with the thread that writes (recorder_file.c). */
#pragma once

#include "format/container/merge.h"
#include "format/recorder/recorder.h"

#include <pthread.h>

typedef struct vkt_recorder_block {
    vkt_spool_cursor cursor; /* the writing thread's, but for `block` */
    enum {
        VKT_BLOCK_FREE,
        VKT_BLOCK_OPEN,
        VKT_BLOCK_CLOSED,
    } state;
} vkt_recorder_block;

enum vkt_recorder_phase {
    VKT_RECORDER_UNATTACHED, /* records go straight to the packer, under the lock */
    VKT_RECORDER_RUNNING,
    VKT_RECORDER_FINISHING,
    VKT_RECORDER_ENDED,
};

struct vkt_recorder {
    /* Even; an ordinary commit adds 2. Alone in its cache line, which every vkCmd* reads. */
    alignas(64) _Atomic uint64_t clock;
    alignas(64) _Atomic enum vkt_recorder_phase phase;
    void (*report)(const char *message);

    /* The lock guards this group. Nobody holds it across I/O or a driver's call. */
    pthread_mutex_t lock;
    pthread_cond_t has_work, has_progress;
    vkt_recorder_block blocks[VKT_SPOOL_MOST_BLOCKS];
    size_t block_count, closed_count, starved_threads;
    vkt_recorder_thread *threads[VKT_SPOOL_THREADS];
    uint32_t thread_count;
    uint64_t serial, flushes_asked, flushes_done;
    bool is_woken, has_failed;

    /* Once it runs, the rest is the writing thread's. */
    vkt_spool_header *spool;
    size_t spool_size;
    int fd, spool_fd; /* -1 where there is none */
    char *path, *spool_path;
    int checkpoint;
    int64_t flooded_until; /* in ms */
    int64_t thorough_debt; /* the time, in ms, by which thorough compression is paid for */
    vkt_file_header header;
    vkt_packer packer;
};

/* Stops recording, and says why unless something has been said. Does not take the lock. */
void vkt_recorder_fail(vkt_recorder *recorder, const char *what, int reason);

/* With the lock held: makes one more block usable. NULL where the disk or memory is full. */
vkt_spool_block *vkt_recorder_map_block(vkt_recorder *recorder);
