/* The recorder's files, and the thread that moves records from the spool to the trace. */
#include "format/recorder/recorder_state.h"

#include "base/open_file.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    ROUND_MS = 100,
    /* Short chunks compress badly, and the spool already survives the program. Only a reader of the
     * growing file, or a crash of the machine, sees this delay. */
    SEAL_MS = 5000,
    MOST_HELD_BLOCKS = 32, /* repeated data fills blocks without filling a chunk */
    /* Thorough compression may take 1/50 of one processor, and save up this much of it. */
    THOROUGH_SHARE = 50,
    THOROUGH_BURST_MS = 800,
    FLOOD_MS = 300, /* it rests for this long after the spool has been half full */
    /* A 32-bit program has little address space to spare, and few threads. */
    MAPPED_BLOCKS = sizeof(void *) == 4 ? 2 * VKT_SPOOL_BACKLOG : VKT_SPOOL_MOST_BLOCKS,
};

static int64_t read_ms(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * INT64_C(1000) + now.tv_nsec / 1000000;
}

static int64_t now_ms(void)
{
    return read_ms(CLOCK_MONOTONIC);
}

static void report(vkt_recorder *recorder, const char *what, int reason)
{
    char message[PATH_MAX + 256], buffer[128];
    snprintf(message, sizeof message, "recording to %s stopped: %s%s%s",
             recorder->path ? recorder->path : "a trace", what, reason ? ": " : "",
             reason ? strerror_r(reason, buffer, sizeof buffer) : "");
    recorder->report(message);
}

/* Takes the lock, unless exit() was called by a signal handler that interrupted its holder. */
static bool lock_patiently(vkt_recorder *recorder)
{
    struct timespec deadline;
    clock_gettime(CLOCK_REALTIME, &deadline);
    deadline.tv_sec += 5;
    return !pthread_mutex_timedlock(&recorder->lock, &deadline);
}

/* Returns whether this is what ended the recording. It waits for the end of the file, so that no
 * record that rests on a dropped one can get into it. */
static bool end_recording(vkt_recorder *recorder, bool has_failed)
{
    if (!lock_patiently(recorder))
        return false;
    bool is_first = vkt_recorder_is_recording(recorder);
    if (is_first) {
        recorder->has_failed = has_failed;
        recorder->phase =
            recorder->phase == VKT_RECORDER_RUNNING ? VKT_RECORDER_FINISHING : VKT_RECORDER_ENDED;
        pthread_cond_signal(&recorder->has_work);
    }
    while (recorder->phase != VKT_RECORDER_ENDED)
        pthread_cond_wait(&recorder->has_progress, &recorder->lock);
    pthread_mutex_unlock(&recorder->lock);
    return is_first;
}

void vkt_recorder_fail(vkt_recorder *recorder, const char *what, int reason)
{
    if (end_recording(recorder, true))
        report(recorder, what, reason);
}

void vkt_recorder_finish(vkt_recorder *recorder)
{
    if (recorder->phase != VKT_RECORDER_ENDED)
        end_recording(recorder, false);
}

/* Space is reserved, since a full disk would otherwise be SIGBUS on a store to the mapping. Growing
 * a file past RLIMIT_FSIZE would be SIGXFSZ. */
static bool reserve(int fd, size_t start, size_t size)
{
    struct rlimit limit;
    if (!getrlimit(RLIMIT_FSIZE, &limit) && start + size > limit.rlim_cur)
        return false;
    int reason;
    do
        reason = posix_fallocate(fd, (off_t)start, (off_t)size);
    while (reason == EINTR);
    return !reason;
}

/* Another process may have renamed it, and given its first name to another spool. */
static void remove_spool_file(vkt_recorder *recorder)
{
    if (recorder->spool_fd < 0)
        return;
    char path[PATH_MAX];
    unlink(vkt_open_file_path(recorder->spool_fd, path) ? path : recorder->spool_path);
    close(recorder->spool_fd);
    recorder->spool_fd = -1;
}

vkt_spool_block *vkt_recorder_map_block(vkt_recorder *recorder)
{
    size_t start = VKT_SPOOL_HEADER_SIZE + recorder->block_count * VKT_SPOOL_BLOCK_SIZE;
    uint8_t *block = (uint8_t *)recorder->spool + start;
    if (recorder->block_count == MAPPED_BLOCKS)
        return NULL;
    if (recorder->spool_fd < 0 || reserve(recorder->spool_fd, start, VKT_SPOOL_BLOCK_SIZE))
        return (vkt_spool_block *)block;
    /* The trace may still fit. From here on it is only as safe from a kill as its last chunk. */
    void *memory = mmap(block, recorder->spool_size - start, PROT_READ | PROT_WRITE,
                        MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (memory == MAP_FAILED)
        return NULL;
    memset(recorder->spool->magic, 0, sizeof recorder->spool->magic);
    remove_spool_file(recorder);
    return memory;
}

static void *map_spool_file(vkt_recorder *recorder)
{
    struct stat status;
    if (fstat(recorder->fd, &status) || !S_ISREG(status.st_mode) ||
        asprintf(&recorder->spool_path, "%s" VKT_SPOOL_SUFFIX, recorder->path) < 0) {
        recorder->spool_path = NULL;
        return MAP_FAILED;
    }
    unlink(recorder->spool_path);
    int fd =
        open(recorder->spool_path, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, status.st_mode & 0666);
    void *spool = fd >= 0 && reserve(fd, 0, VKT_SPOOL_HEADER_SIZE)
                      ? mmap(NULL, recorder->spool_size, PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0)
                      : MAP_FAILED;
    if (spool != MAP_FAILED) {
        recorder->spool_fd = fd;
        ((vkt_spool_header *)spool)->writer =
            (vkt_spool_writer){status.st_mtim.tv_sec * INT64_C(1000000000) + status.st_mtim.tv_nsec,
                               .pid = (uint32_t)getpid()};
    } else if (fd >= 0) {
        close(fd);
        unlink(recorder->spool_path);
    }
    return spool;
}

static bool map_spool(vkt_recorder *recorder)
{
    recorder->spool_size = VKT_SPOOL_HEADER_SIZE + (size_t)MAPPED_BLOCKS * VKT_SPOOL_BLOCK_SIZE;
    void *spool = map_spool_file(recorder);
    if (spool == MAP_FAILED)
        spool = mmap(NULL, recorder->spool_size, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (spool == MAP_FAILED)
        return false;
    recorder->spool = spool;
    memcpy(recorder->spool->uuid, recorder->header.uuid, sizeof recorder->header.uuid);
    memcpy(recorder->spool->magic, VKT_SPOOL_MAGIC, sizeof recorder->spool->magic);
    return true;
}

static int write_out(vkt_recorder *recorder)
{
    int reason = vkt_write_all(recorder->fd, &recorder->packer.out);
    recorder->packer.out.count = 0;
    return reason;
}

/* The blocks in use, as of one moment. */
typedef struct snapshot {
    vkt_spool_cursor *cursors[VKT_SPOOL_MOST_BLOCKS];
    size_t count, closed_count;
    bool is_starved, survives_kill;
} snapshot;

static void take_snapshot(vkt_recorder *recorder, snapshot *seen)
{
    pthread_mutex_lock(&recorder->lock);
    seen->count = 0;
    for (size_t i = 0; i < recorder->block_count; i++) {
        vkt_spool_cursor *cursor = &recorder->blocks[i].cursor;
        if (recorder->blocks[i].state != VKT_BLOCK_FREE) {
            cursor->limit = atomic_load_explicit(&cursor->block->used, memory_order_acquire);
            seen->cursors[seen->count++] = cursor;
        }
    }
    seen->closed_count = recorder->closed_count;
    seen->is_starved = recorder->starved_threads;
    seen->survives_kill = recorder->spool_fd >= 0;
    pthread_mutex_unlock(&recorder->lock);
}

static void free_written_blocks(vkt_recorder *recorder)
{
    pthread_mutex_lock(&recorder->lock);
    for (size_t i = 0; i < recorder->block_count; i++) {
        vkt_recorder_block *held = &recorder->blocks[i];
        vkt_spool_block *block = held->cursor.block;
        if (held->state != VKT_BLOCK_CLOSED || held->cursor.read != block->used)
            continue;
        /* In this order, so that a kill in between finds an empty block. */
        atomic_store(&block->used, 0);
        atomic_signal_fence(memory_order_seq_cst);
        block->written[0] = block->written[1] = held->cursor.read = 0;
        held->state = VKT_BLOCK_FREE;
        recorder->closed_count--;
    }
    pthread_cond_broadcast(&recorder->has_progress);
    pthread_mutex_unlock(&recorder->lock);
}

/* A game's uploads come in bursts, with time to spare in between. A steady flood gets less effort,
 * so that the program never waits for compression. */
static void seal_with_fitting_effort(vkt_recorder *recorder, const snapshot *seen)
{
    int64_t now = now_ms(), start = read_ms(CLOCK_THREAD_CPUTIME_ID);
    enum vkt_effort effort = VKT_EFFORT_USUAL;
    recorder->thorough_debt = VKT_MAX(recorder->thorough_debt, now);
    if (seen->closed_count >= VKT_SPOOL_BACKLOG / 2)
        recorder->flooded_until = now + FLOOD_MS;
    if (seen->closed_count > VKT_SPOOL_BACKLOG * 3 / 4)
        effort = VKT_EFFORT_HURRIED;
    else if (now >= recorder->flooded_until && recorder->phase == VKT_RECORDER_RUNNING &&
             recorder->thorough_debt - now < THOROUGH_SHARE * THOROUGH_BURST_MS)
        effort = VKT_EFFORT_THOROUGH;
    recorder->packer.data_effort = effort;
    vkt_packer_seal(&recorder->packer);
    if (effort == VKT_EFFORT_THOROUGH)
        recorder->thorough_debt += THOROUGH_SHARE * (read_ms(CLOCK_THREAD_CPUTIME_ID) - start);
}

static int write_chunk(vkt_recorder *recorder, const snapshot *seen)
{
    seal_with_fitting_effort(recorder, seen);
    if (recorder->packer.out.count || recorder->packer.out.failed) {
        int next = recorder->checkpoint ^= 1;
        for (size_t i = 0; i < seen->count; i++)
            seen->cursors[i]->block->written[next] = seen->cursors[i]->read;
        recorder->spool->checkpoints[next] = recorder->packer.size;
        int reason = write_out(recorder);
        if (reason)
            return reason;
        recorder->spool->checkpoints[!next] = 0;
    }
    free_written_blocks(recorder);
    return 0;
}

/* Packs every record so far, as far as their results are known; with `is_flush`, all of them.
 *
 * A record that another rests on was published before that one took its tick, and so before the
 * clock is advanced here. Any that turn up later with an earlier tick were concurrent. */
static int run_round(vkt_recorder *recorder, bool is_flush, int64_t *sealed_at)
{
    uint64_t end_tick = atomic_fetch_add(&recorder->clock, 2) + 2;
    for (enum vkt_merge_end end = VKT_MERGE_FULL; end == VKT_MERGE_FULL;) {
        snapshot seen;
        take_snapshot(recorder, &seen);
        end = vkt_spool_merge(seen.cursors, seen.count, end_tick, is_flush || seen.is_starved,
                              &recorder->packer);
        if (end != VKT_MERGE_FULL && !is_flush && !seen.is_starved &&
            seen.closed_count < MOST_HELD_BLOCKS &&
            now_ms() - *sealed_at < (seen.survives_kill ? SEAL_MS : ROUND_MS))
            break;
        *sealed_at = now_ms();
        int reason = write_chunk(recorder, &seen);
        if (reason)
            return reason;
    }
    return 0;
}

static void wait_for_work(vkt_recorder *recorder)
{
    int64_t wake_at = now_ms() + ROUND_MS;
    struct timespec deadline = {(time_t)(wake_at / 1000), (long)(wake_at % 1000 * 1000000)};
    while (!recorder->is_woken && recorder->phase == VKT_RECORDER_RUNNING &&
           !pthread_cond_timedwait(&recorder->has_work, &recorder->lock, &deadline))
        continue;
    recorder->is_woken = false;
}

/* The mapping stays, since the program's threads may still be writing to their blocks. */
static void close_files(vkt_recorder *recorder)
{
    remove_spool_file(recorder);
    close(recorder->fd);
    recorder->fd = -1;
}

static void *write_trace(void *context)
{
    vkt_recorder *recorder = context;
    int64_t sealed_at = now_ms();
    /* The calls from before the file are written here, where SIGXFSZ and SIGPIPE are blocked. */
    int reason = write_out(recorder);
    bool is_last = false;
    pthread_mutex_lock(&recorder->lock);
    while (!reason && !is_last) {
        wait_for_work(recorder);
        uint64_t flushes = recorder->flushes_asked;
        is_last = recorder->phase == VKT_RECORDER_FINISHING;
        pthread_mutex_unlock(&recorder->lock);
        reason = run_round(recorder, is_last || flushes > recorder->flushes_done, &sealed_at);
        pthread_mutex_lock(&recorder->lock);
        recorder->flushes_done = flushes;
        pthread_cond_broadcast(&recorder->has_progress);
    }
    recorder->phase = VKT_RECORDER_FINISHING;
    pthread_mutex_unlock(&recorder->lock);
    if (!reason) {
        vkt_packer_finish(&recorder->packer, !recorder->has_failed);
        reason = write_out(recorder);
    }
    if (reason && !recorder->has_failed)
        report(recorder, "the file cannot be written", reason);
    vkt_packer_free(&recorder->packer);

    pthread_mutex_lock(&recorder->lock);
    close_files(recorder);
    recorder->phase = VKT_RECORDER_ENDED;
    pthread_cond_broadcast(&recorder->has_progress);
    pthread_mutex_unlock(&recorder->lock);
    return NULL;
}

/* The thread blocks every signal, so that the program's own threads get them as before. */
static int start_thread(vkt_recorder *recorder)
{
    sigset_t all, program_mask;
    pthread_t thread;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &program_mask);
    int reason = pthread_create(&thread, NULL, write_trace, recorder);
    pthread_sigmask(SIG_SETMASK, &program_mask, NULL);
    if (!reason) {
        pthread_setname_np(thread, "vktrail");
        pthread_detach(thread);
    }
    return reason;
}

bool vkt_recorder_attach(vkt_recorder *recorder, int fd, const char *path)
{
    pthread_mutex_lock(&recorder->lock);
    if (recorder->phase != VKT_RECORDER_UNATTACHED) {
        pthread_mutex_unlock(&recorder->lock);
        close(fd);
        return false;
    }
    recorder->fd = fd;
    recorder->path = strdup(path);
    vkt_packer_seal(&recorder->packer);
    int reason = recorder->path && map_spool(recorder) ? 0 : ENOMEM;
    if (!reason) {
        recorder->spool->checkpoints[recorder->checkpoint] = recorder->packer.size;
        reason = start_thread(recorder);
    }
    if (reason)
        close_files(recorder);
    recorder->phase = reason ? VKT_RECORDER_ENDED : VKT_RECORDER_RUNNING;
    pthread_mutex_unlock(&recorder->lock);
    if (reason)
        report(recorder, "it cannot be started", reason);
    vkt_recorder_flush(recorder);
    return vkt_recorder_is_recording(recorder);
}

void vkt_recorder_publish_presents(vkt_recorder *recorder, uint64_t presents)
{
    atomic_store_explicit(&recorder->spool->writer.presents, presents, memory_order_relaxed);
}

void vkt_recorder_drop_after_fork(vkt_recorder *recorder)
{
    recorder->phase = VKT_RECORDER_ENDED;
    /* Fresh pages take the spool's place, so that a stray store cannot reach the parent's. */
    if (recorder->spool)
        (void)mmap(recorder->spool, recorder->spool_size, PROT_READ | PROT_WRITE,
                   MAP_FIXED | MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (recorder->spool_fd >= 0)
        close(recorder->spool_fd);
    if (recorder->fd >= 0)
        close(recorder->fd);
    recorder->fd = recorder->spool_fd = -1;
}
