#include "capture/process.h"

#include "capture/settings.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <time.h>
#include <unistd.h>

/* Wine gives this to each process that another of its processes has created. */
#define WINE_SOCKET "WINESERVERSOCKET"

enum {
    MAX_ANCESTORS = 64,
    /* A script starts its next program well within this, even under Wine. */
    ORPHAN_GRACE_SECONDS = 60,
};

static FILE *open_process_file(pid_t pid, const char *name)
{
    char path[64];
    snprintf(path, sizeof path, "/proc/%ld/%s", (long)pid, name);
    return fopen(path, "re");
}

/* The fields are numbered as in proc_pid_stat(5). */
bool vkt_process_read(pid_t pid, vkt_process *process)
{
    char line[1024];
    FILE *file = open_process_file(pid, "stat");
    if (!file)
        return false;
    line[fread(line, 1, sizeof line - 1, file)] = '\0';
    fclose(file);
    const char *name = strchr(line, '('), *at = strrchr(line, ')');
    if (!name || !at || !strncmp(at, ") Z", 3))
        return false;
    *process = (vkt_process){.pid = pid};
    snprintf(process->name, sizeof process->name, "%.*s", (int)(at - name - 1), name + 1);
    int64_t fields[23] = {0};
    for (int field = 3; field <= 22 && (at = strchr(at + 1, ' ')); field++)
        fields[field] = strtoll(at, NULL, 10);
    process->parent = (pid_t)fields[4];
    process->group = (pid_t)fields[5];
    process->session = (pid_t)fields[6];
    process->start_ticks = fields[22];
    return at != NULL;
}

/* Whether the process was started with the variable. `number` may be NULL. */
static bool was_started_with(pid_t pid, const char *variable, int *number)
{
    FILE *file = open_process_file(pid, "environ");
    if (!file)
        return false;
    char *entry = NULL;
    size_t size = 0, length = strlen(variable);
    bool found = false;
    while (!found && getdelim(&entry, &size, '\0', file) > 0)
        found = !strncmp(entry, variable, length) && entry[length] == '=';
    if (found && number)
        *number = (int)strtol(entry + length + 1, NULL, 10);
    free(entry);
    fclose(file);
    return found;
}

/* Wine forks twice, so the parent is lost. It made the socket, though, which the kernel remembers.
 * Only a process's own socket can be asked. */
static pid_t wine_creator(pid_t pid, int socket)
{
    struct ucred peer;
    socklen_t size = sizeof peer;
    return pid == getpid() && !getsockopt(socket, SOL_SOCKET, SO_PEERCRED, &peer, &size) ? peer.pid
                                                                                         : 0;
}

static bool step_to(pid_t pid, vkt_process *process)
{
    vkt_process older;
    if (pid == process->pid || !vkt_process_read(pid, &older) ||
        older.start_ticks > process->start_ticks || !was_started_with(pid, VKT_ENV_CAPTURE, NULL))
        return false;
    *process = older;
    return true;
}

static bool is_orphan(const vkt_process *process)
{
    vkt_process other;
    if (process->group && !vkt_process_read(process->group, &other))
        return true;
    return vkt_process_read(process->parent, &other) && other.session != process->session &&
           (other.pid == 1 || !strcmp(other.name, "systemd"));
}

/* Turns `process` into the first of its run that still lives, and tells whether the run began with
 * that one. */
static bool find_first(vkt_process *process)
{
    for (int i = 0; i < MAX_ANCESTORS; i++) {
        if (step_to(process->parent, process))
            continue;
        int socket;
        if (was_started_with(process->pid, WINE_SOCKET, &socket)) {
            if (!step_to(wine_creator(process->pid, socket), process))
                return false;
        } else if (!is_orphan(process)) {
            return true;
        } else if (!step_to(process->group, process)) {
            return false;
        }
    }
    return false;
}

static int64_t read_clock(clockid_t clock)
{
    struct timespec now;
    clock_gettime(clock, &now);
    return now.tv_sec * VKT_SECOND + now.tv_nsec;
}

vkt_run_start vkt_run_start_find(void)
{
    const char *given = secure_getenv(VKT_ENV_REPLACES);
    if (given)
        return (vkt_run_start){strtoll(given, NULL, 10), true};
    vkt_run_start start = {read_clock(CLOCK_REALTIME)};
    vkt_process first;
    if (vkt_process_read(getpid(), &first)) {
        start.is_certain = find_first(&first);
        start.time += (first.start_ticks + 1) * (VKT_SECOND / sysconf(_SC_CLK_TCK)) -
                      read_clock(CLOCK_BOOTTIME);
    }
    if (!start.is_certain)
        start.time -= ORPHAN_GRACE_SECONDS * VKT_SECOND;
    return start;
}
