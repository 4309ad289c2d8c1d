#include "capture/claim.h"

#include "base/open_file.h"
#include "capture/roll.h"
#include "capture/settings.h"
#include "capture/trace_name.h"
#include "format/container/spool.h"
#include "format/container/trace.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

enum {
    MAX_ATTEMPTS = 1000,
    LOCK_WAIT_MS = 200,
    TAKEN = -2,
};

/* Keeps processes from renaming and claiming at once. The wait is bounded, since any program can
 * lock a folder. Close the result, which may be -1. */
static int lock_folder(const char *path)
{
    char *folder = vkt_trace_folder(path);
    int fd = folder ? open(folder, O_RDONLY | O_DIRECTORY | O_CLOEXEC) : -1;
    free(folder);
    for (int ms = 0;
         fd >= 0 && ms < LOCK_WAIT_MS && flock(fd, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK; ms++)
        usleep(1000);
    return fd;
}

static void unlock_folder(int fd)
{
    if (fd >= 0)
        close(fd);
}

bool vkt_is_being_captured(const char *path)
{
    int fd = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0)
        return false;
    bool is_locked = flock(fd, LOCK_SH | LOCK_NB) && errno == EWOULDBLOCK;
    close(fd);
    return is_locked;
}

/* The writer of a trace, living or not. */
typedef struct writer {
    long pid;
    uint64_t presents;
    int64_t started; /* 0 where the trace is finished */
} writer;

static bool read_spool(const char *path, writer *found)
{
    char name[PATH_MAX + sizeof VKT_SPOOL_SUFFIX], magic[sizeof VKT_SPOOL_MAGIC];
    snprintf(name, sizeof name, "%s" VKT_SPOOL_SUFFIX, path);
    int fd = open(name, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (fd < 0)
        return false;
    vkt_spool_writer stored;
    bool ok =
        pread(fd, magic, sizeof magic, 0) == sizeof magic &&
        !memcmp(magic, VKT_SPOOL_MAGIC, sizeof magic) &&
        pread(fd, &stored, sizeof stored, offsetof(vkt_spool_header, writer)) == sizeof stored;
    close(fd);
    if (ok)
        *found = (writer){stored.pid, stored.presents, stored.started};
    return ok;
}

/* The spool comes first: a trace that has one has no index, and would be read through. */
static writer writer_of(const char *path)
{
    writer found = {0};
    vkt_trace *trace = read_spool(path, &found) ? NULL : vkt_trace_open(path, &(vkt_error){0});
    if (!trace)
        return found;
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    found.presents = vkt_trace_use(trace, VKT_CMD_vkQueuePresentKHR).count;
    for (size_t i = 0; i < summary->note_count; i++)
        if (summary->notes[i].command == VKT_CMD_vktProcess)
            found.pid = VKT_ARGS(&summary->notes[i], vktProcess)->pid;
    vkt_trace_close(trace);
    return found;
}

/* Renames a trace with the files that go with it. Sets errno where it fails. */
static bool move_trace(const char *from, const char *to)
{
    static const char *const suffixes[] = {VKT_SPOOL_SUFFIX, VKT_MARK_SUFFIX};
    if (rename(from, to))
        return false;
    for (size_t i = 0; i < VKT_COUNT(suffixes); i++) {
        char old[PATH_MAX + 16], new[PATH_MAX + 16];
        snprintf(old, sizeof old, "%s%s", from, suffixes[i]);
        snprintf(new, sizeof new, "%s%s", to, suffixes[i]);
        rename(old, new);
    }
    return true;
}

/* Gives the named trace the name of its process. Release that with free(); NULL for a failure. */
static char *move_aside(const char *named, long pid)
{
    for (int attempt = 1; attempt < MAX_ATTEMPTS; attempt++) {
        char *aside = vkt_trace_path_of_process(named, pid, attempt);
        struct stat status;
        bool is_free = !aside || lstat(aside, &status);
        if (is_free && aside && move_trace(named, aside))
            return aside;
        free(aside);
        if (is_free)
            break;
    }
    return NULL;
}

static bool is_regular_or_absent(const char *path, vkt_error *error)
{
    struct stat status;
    return stat(path, &status) || S_ISREG(status.st_mode) ||
           vkt_fail(error, VKT_BAD_INPUT, "cannot write %s: it is not a regular file", path);
}

bool vkt_claim_is_possible(const char *named, vkt_error *error)
{
    if (!is_regular_or_absent(named, error))
        return false;
    int fd = open(named, O_RDWR | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (fd >= 0)
        unlink(named);
    else if (errno == EEXIST) /* also for a link to nothing, which is written through */
        fd = open(named, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (fd < 0)
        return vkt_fail(error, VKT_BAD_INPUT, "cannot write %s: %s", named, strerror(errno));
    close(fd);
    return true;
}

/* Returns a descriptor, TAKEN, or -1 with `error` set. */
static int claim_file(const char *path, int64_t replaces, vkt_error *error)
{
    if (!is_regular_or_absent(path, error))
        return -1;
    int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (fd >= 0) {
        struct stat status;
        bool is_locked = flock(fd, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK;
        if (is_locked || fstat(fd, &status) ||
            (status.st_size && vkt_file_time_of(&status) > replaces)) {
            close(fd);
            return TAKEN;
        }
        if (!status.st_size || !ftruncate(fd, 0))
            return fd;
    }
    vkt_fail(error, VKT_BAD_INPUT, "cannot write %s: %s", path, strerror(errno));
    if (fd >= 0)
        close(fd);
    return -1;
}

/* Returns the time up to which the named file may be replaced. */
static int64_t keep_doubtful_trace(const vkt_claim *claim)
{
    if (claim->run.is_certain)
        return claim->run.time;
    if (vkt_file_time(claim->named) <= claim->run.time && vkt_is_trace(claim->named) &&
        !vkt_is_being_captured(claim->named)) {
        char *aside = move_aside(claim->named, writer_of(claim->named).pid);
        if (aside)
            vkt_layer_say("%s may be of this run, so it is kept as %s", claim->named, aside);
        free(aside);
    }
    return 0;
}

static bool is_of_an_older_run(const vkt_claim *claim, const writer *holder)
{
    return holder->started && holder->started <= claim->run.time;
}

int vkt_claim_open(vkt_claim *claim, const char *named, char path[PATH_MAX], vkt_error *error)
{
    *claim = (vkt_claim){named, -1, vkt_run_start_find()};
    int lock = lock_folder(named);
    snprintf(path, PATH_MAX, "%s", named);
    int fd = claim_file(named, keep_doubtful_trace(claim), error);
    writer holder;
    if (fd == TAKEN && read_spool(named, &holder) && is_of_an_older_run(claim, &holder))
        claim->presents_to_beat = UINT64_MAX;
    for (int attempt = 1; fd == TAKEN && attempt < MAX_ATTEMPTS; attempt++) {
        char *beside = vkt_trace_path_of_process(named, getpid(), attempt);
        if (!beside)
            break;
        snprintf(path, PATH_MAX, "%s", beside);
        fd = claim_file(beside, 0, error);
        free(beside);
    }
    if (fd == TAKEN)
        vkt_fail(error, VKT_BAD_INPUT, "cannot find a free name beside %s", named);
    if (fd >= 0)
        claim->handle = open(path, O_PATH | O_CLOEXEC);
    vkt_roll_add(fd >= 0 ? path : "");
    unlock_folder(lock);
    return fd >= 0 ? fd : -1;
}

static bool has_name(const vkt_claim *claim)
{
    struct stat own, named;
    return !fstat(claim->handle, &own) && !stat(claim->named, &named) &&
           own.st_dev == named.st_dev && own.st_ino == named.st_ino;
}

bool vkt_claim_path(const vkt_claim *claim, char path[PATH_MAX])
{
    if (!has_name(claim))
        return vkt_open_file_path(claim->handle, path);
    snprintf(path, PATH_MAX, "%s", claim->named);
    return true;
}

static void take_name(vkt_claim *claim, const writer *holder)
{
    char own[PATH_MAX];
    char *aside =
        vkt_open_file_path(claim->handle, own) ? move_aside(claim->named, holder->pid) : NULL;
    if (aside && move_trace(own, claim->named)) {
        vkt_roll_add(aside);
    } else {
        vkt_layer_say("this process presents most, but its trace cannot be renamed to %s: %s",
                      claim->named, strerror(errno));
        if (aside)
            move_trace(aside, claim->named);
        claim->presents_to_beat = UINT64_MAX;
    }
    free(aside);
}

void vkt_claim_contend(vkt_claim *claim, uint64_t presents, bool is_final)
{
    if (presents <= claim->presents_to_beat || has_name(claim) || access(claim->named, F_OK))
        return;
    int lock = lock_folder(claim->named);
    writer holder = writer_of(claim->named);
    claim->presents_to_beat = holder.presents;
    bool is_close = !is_final && presents <= 2 * holder.presents;
    if (presents > holder.presents && !(is_close && vkt_is_being_captured(claim->named)))
        take_name(claim, &holder);
    unlock_folder(lock);
}
