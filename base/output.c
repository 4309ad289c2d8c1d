#include "base/output.h"

#include "base/folder.h"
#include "base/map.h"
#include "base/memory.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdatomic.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static struct {
    _Atomic(const char *) path;
    atomic_int owner; /* a forked child must leave its parent's files alone */
} unfinished[256];

void vkt_output_remove_unfinished(void)
{
    for (size_t i = 0; i < VKT_COUNT(unfinished); i++) {
        const char *path = unfinished[i].path;
        if (path && unfinished[i].owner == getpid())
            unlink(path);
    }
}

static void remove_at_exit(void)
{
    atexit(vkt_output_remove_unfinished);
}

static void swap_unfinished(const char *from, const char *to)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, remove_at_exit);
    for (size_t i = 0; i < VKT_COUNT(unfinished); i++) {
        const char *expected = from;
        if (atomic_compare_exchange_strong(&unfinished[i].path, &expected, to)) {
            unfinished[i].owner = getpid();
            return;
        }
    }
}

/* Paths, by device and inode. The path tells whether the file is still the input. */
static struct {
    pthread_mutex_t lock;
    vkt_map paths;
} inputs = {PTHREAD_MUTEX_INITIALIZER};

static uint64_t key_of(const char *path)
{
    struct stat status;
    if (!path || stat(path, &status) != 0)
        return 0;
    return ((uint64_t)status.st_dev << 40 ^ status.st_ino) | UINT64_C(1) << 63;
}

void vkt_output_protect(const char *input)
{
    uint64_t key = key_of(input);
    if (!key)
        return;
    pthread_mutex_lock(&inputs.lock);
    free(vkt_map_get(&inputs.paths, key));
    vkt_map_put(&inputs.paths, key, vkt_strdup(input));
    pthread_mutex_unlock(&inputs.lock);
}

bool vkt_output_check(const char *path, vkt_error *error)
{
    uint64_t key = key_of(path);
    pthread_mutex_lock(&inputs.lock);
    const char *input = vkt_map_get(&inputs.paths, key);
    bool is_free =
        !vkt_is_same_file(path, input) ||
        vkt_fail(error, VKT_BAD_INPUT,
                 "%s would replace the input %s: give the output another name", path, input);
    pthread_mutex_unlock(&inputs.lock);
    return is_free;
}

static bool is_in_place(const vkt_output *output)
{
    return strcmp(output->temporary, output->path) == 0;
}

static void release(vkt_output *output)
{
    swap_unfinished(output->temporary, NULL);
    free(output->temporary);
    free(output->path);
    *output = (vkt_output){0};
}

bool vkt_output_open(vkt_output *output, const char *path, vkt_error *error)
{
    static atomic_uint serial;
    struct stat status;
    *output = (vkt_output){0};
    if (!vkt_output_check(path, error))
        return false;
    if (stat(path, &status) == 0 && !S_ISREG(status.st_mode)) {
        *output = (vkt_output){fopen(path, "we"), vkt_strdup(path), vkt_strdup(path)};
    } else {
        char *resolved = realpath(path, NULL); /* write through a link, do not replace it */
        *output = (vkt_output){.path = resolved ? resolved : vkt_strdup(path)};
        const char *slash = strrchr(output->path, '/');
        output->temporary =
            vkt_sprintf("%.*s.vktrail-%d-%u.tmp", slash ? (int)(slash + 1 - output->path) : 0,
                        output->path, (int)getpid(), serial++);
        swap_unfinished(NULL, output->temporary);
        unlink(output->temporary);
        output->stream = fopen(output->temporary, "w+xe");
    }
    if (output->stream)
        return true;
    vkt_fail(error, VKT_BAD_INPUT, "cannot write %s: %s", path, strerror(errno));
    release(output);
    return false;
}

bool vkt_output_commit(vkt_output *output, vkt_error *error)
{
    bool written = fflush(output->stream) == 0 && !ferror(output->stream);
    int cause = errno;
    bool closed = fclose(output->stream) == 0;
    output->stream = NULL;
    if (written && closed && (is_in_place(output) || !rename(output->temporary, output->path))) {
        release(output);
        return true;
    }
    vkt_fail(error, VKT_BAD_INPUT, "cannot write %s: %s", output->path,
             strerror(written ? errno : cause));
    vkt_output_abandon(output);
    return false;
}

void vkt_output_abandon(vkt_output *output)
{
    if (!output->path)
        return;
    if (output->stream)
        fclose(output->stream);
    if (!is_in_place(output))
        unlink(output->temporary);
    release(output);
}
