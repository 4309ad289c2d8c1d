#include "capture/claim.h"

#include "capture/settings.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#define NANOSECONDS INT64_C(1000000000)

enum {
    MAX_ATTEMPTS = 1000,
    MAX_ANCESTORS = 64,
    TAKEN = -2,
};

/* Wine's programs have Windows paths. */
static const char *base_name(const char *program)
{
    const char *name = program;
    for (const char *at = program; *at; at++)
        if (*at == '/' || *at == '\\')
            name = at + 1;
    return *name ? name : "trace";
}

char *vkt_trace_path(const char *given, const char *program)
{
    given = given ? given : "";
    struct stat status;
    size_t length = strlen(given);
    bool ends_in_slash = !length || given[length - 1] == '/';
    bool is_folder = ends_in_slash || (!stat(given, &status) && S_ISDIR(status.st_mode));
    char *here = *given == '/' ? NULL : getcwd(NULL, 0);
    char *path = NULL;
    if (asprintf(&path, "%s%s%s%s%s%s", here ? here : "", here && here[1] ? "/" : "", given,
                 is_folder && !ends_in_slash ? "/" : "", is_folder ? base_name(program) : "",
                 is_folder ? VKT_TRACE_ENDING : "") < 0)
        path = NULL;
    free(here);
    return path;
}

char *vkt_trace_path_beside(const char *path, const char *part)
{
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    const char *ending = strrchr(name, '.');
    if (!ending || ending == name)
        ending = name + strlen(name);
    char *beside;
    if (asprintf(&beside, "%.*s.%s%s", (int)(ending - path), path, part, ending) < 0)
        return NULL;
    return beside;
}

static int64_t nanoseconds_of(struct timespec time)
{
    return time.tv_sec * NANOSECONDS + time.tv_nsec;
}

int64_t vkt_file_time(const char *path)
{
    struct stat status;
    return stat(path, &status) ? 0 : nanoseconds_of(status.st_mtim);
}

static FILE *open_process_file(long pid, const char *name)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%ld/%s", pid, name);
    return fopen(path, "re");
}

static bool was_started_for_capture(long pid)
{
    FILE *file = open_process_file(pid, "environ");
    if (!file)
        return false;
    char *entry = NULL;
    size_t size = 0;
    bool found = false;
    while (!found && getdelim(&entry, &size, '\0', file) > 0)
        found = !strncmp(entry, VKT_ENV_CAPTURE "=", sizeof VKT_ENV_CAPTURE);
    free(entry);
    fclose(file);
    return found;
}

/* Fields 4 and 22 of /proc/PID/stat: see proc(5). */
static bool read_parent_and_start(long pid, long *parent, int64_t *ticks)
{
    char line[1024];
    FILE *file = open_process_file(pid, "stat");
    if (!file)
        return false;
    line[fread(line, 1, sizeof line - 1, file)] = '\0';
    fclose(file);
    const char *at = strrchr(line, ')');
    for (int field = 3; at && field <= 22; field++) {
        at = strchr(at + 1, ' ');
        if (at && field == 4)
            *parent = strtol(at, NULL, 10);
        if (at && field == 22)
            *ticks = strtoll(at, NULL, 10);
    }
    return at != NULL;
}

/* Without a launcher, a run began with the oldest ancestor that was started with the variable. */
static int64_t start_of_run(void)
{
    struct timespec now, uptime;
    clock_gettime(CLOCK_REALTIME, &now);
    clock_gettime(CLOCK_BOOTTIME, &uptime);
    long pid = getpid(), parent = 0;
    int64_t ticks = -1;
    for (int i = 0; i < MAX_ANCESTORS && read_parent_and_start(pid, &parent, &ticks); i++) {
        if (!was_started_for_capture(parent))
            break;
        pid = parent;
    }
    if (ticks < 0)
        return nanoseconds_of(now);
    return nanoseconds_of(now) - nanoseconds_of(uptime) +
           (ticks + 1) * (NANOSECONDS / sysconf(_SC_CLK_TCK));
}

/* Returns a descriptor, TAKEN, or -1 with `error` set. */
static int claim_file(const char *path, int64_t replaces, vkt_error *error)
{
    struct stat status;
    if (!stat(path, &status) && !S_ISREG(status.st_mode)) {
        vkt_fail(error, VKT_BAD_INPUT, "cannot write %s: it is not a regular file", path);
        return -1;
    }
    int fd = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
    if (fd >= 0) {
        bool is_locked = flock(fd, LOCK_EX | LOCK_NB) && errno == EWOULDBLOCK;
        if (is_locked || fstat(fd, &status) ||
            (status.st_size && nanoseconds_of(status.st_mtim) > replaces)) {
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

void vkt_roll_add(const char *entry)
{
    /* The launcher may be gone, and its pid another program's. */
    static const char expected[] = "/memfd:" VKT_ROLL_NAME;
    char target[sizeof expected] = "";
    const char *roll = secure_getenv(VKT_ENV_ROLL);
    if (!roll || readlink(roll, target, sizeof target - 1) < 0 || strcmp(target, expected) != 0)
        return;
    int fd = open(roll, O_WRONLY | O_APPEND | O_CLOEXEC);
    if (fd < 0)
        return;
    while (write(fd, entry, strlen(entry) + 1) < 0 && errno == EINTR) {
    }
    close(fd);
}

/* A pid comes again after exec, and in another pid namespace. */
static char *candidate(const char *path, int attempt)
{
    char part[48];
    if (attempt == 0)
        return strdup(path);
    if (attempt == 1)
        snprintf(part, sizeof part, "%ld", (long)getpid());
    else
        snprintf(part, sizeof part, "%ld-%d", (long)getpid(), attempt);
    return vkt_trace_path_beside(path, part);
}

int vkt_trace_claim(const char *path, char **claimed, vkt_error *error)
{
    const char *given = secure_getenv(VKT_ENV_REPLACES);
    int64_t replaces = given ? strtoll(given, NULL, 10) : start_of_run();
    int fd = TAKEN;
    for (int attempt = 0; fd == TAKEN && attempt < MAX_ATTEMPTS; attempt++) {
        char *name = candidate(path, attempt);
        if (!name)
            break;
        fd = claim_file(name, attempt ? 0 : replaces, error);
        if (fd >= 0)
            *claimed = name;
        else
            free(name);
    }
    if (fd == TAKEN)
        vkt_fail(error, VKT_BAD_INPUT, "cannot find a free name beside %s", path);
    vkt_roll_add(fd >= 0 ? *claimed : "");
    return fd >= 0 ? fd : -1;
}
