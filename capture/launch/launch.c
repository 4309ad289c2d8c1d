#include "capture/launch/launch.h"

#include "base/install.h"
#include "capture/claim.h"
#include "capture/launch/mark.h"
#include "capture/launch/tree.h"
#include "capture/roll.h"
#include "capture/settings.h"
#include "capture/trace_name.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/signalfd.h>
#include <sys/wait.h>
#include <unistd.h>

#define MANIFEST "VkLayer_vktrail_capture.json"
#define MANIFEST_FOLDER "share/vulkan/implicit_layer.d"

enum {
    CANNOT_EXECUTE = 126,
    NOT_FOUND = 127,
    QUIET_WAIT_MS = 5000, /* Wine's server stays for 3 s */
    STOPPING_POLL_MS = 50,
};

static const int passed_on[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};

bool vkt_paths_have(const vkt_paths *paths, const char *path)
{
    VKT_EACH (known, *paths)
        if (!strcmp(*known, path))
            return true;
    return false;
}

void vkt_paths_add(vkt_paths *paths, const char *path)
{
    if (!vkt_paths_have(paths, path))
        VKT_PUSH(*paths, vkt_strdup(path));
}

void vkt_paths_free(vkt_paths *paths)
{
    VKT_EACH (path, *paths)
        free(*path);
    VKT_ARRAY_FREE(*paths);
}

/* NULL removes the variable. Takes over `value`. */
static void set_variable(const char *name, char *value)
{
    if (value)
        setenv(name, value, 1);
    else
        unsetenv(name);
    free(value);
}

static bool any_folder_has(const char *list, const char *file)
{
    bool found = false;
    while (*list && !found) {
        int length = (int)strcspn(list, ":");
        char *path = vkt_sprintf("%.*s/%s", length, list, file);
        found = !access(path, F_OK);
        free(path);
        list += length + (list[length] == ':');
    }
    return found;
}

/* Puts a folder of this installation first in a search path, and so the layer above the overlays in
 * the others. Where another installation has the layer too, old loaders take the last that they
 * find and new ones the first; and none searches a path twice. */
static void add_to_search(const char *name, const char *fallback, const char *relative,
                          const char *manifest)
{
    const char *given = getenv(name);
    const char *list = given && *given ? given : fallback;
    if (!list)
        return;
    char *folder = vkt_install_path(relative);
    set_variable(name, any_folder_has(list, manifest)
                           ? vkt_sprintf("%s:%s:%s/.", folder, list, folder)
                           : vkt_sprintf("%s:%s", folder, list));
    free(folder);
}

/* Steam runs games in a container that has only some of the host's folders. */
static void share_with_steam_runtime(const char *path)
{
    static const char variable[] = "PRESSURE_VESSEL_FILESYSTEMS_RW";
    const char *given = getenv(variable);
    char *folder = vkt_trace_folder(path);
    if (folder && !strchr(folder, ':') && (getenv("SteamAppId") || getenv("STEAM_COMPAT_APP_ID")))
        set_variable(variable,
                     given && *given ? vkt_sprintf("%s:%s", given, folder) : vkt_strdup(folder));
    free(folder);
}

/* The layer is implicit, which puts it above the user's layers and leaves their variables alone. */
static void prepare_environment(const vkt_launch_params *params, const char *roll, int64_t replaces)
{
    add_to_search("XDG_DATA_DIRS", "/usr/local/share:/usr/share", "share",
                  "vulkan/implicit_layer.d/" MANIFEST);
    add_to_search("VK_IMPLICIT_LAYER_PATH", NULL, MANIFEST_FOLDER, MANIFEST);
    share_with_steam_runtime(params->path);
    set_variable(VKT_ENV_DISABLE, NULL);
    set_variable(VKT_ENV_CAPTURE, vkt_strdup(params->path));
    set_variable(VKT_ENV_ROLL, vkt_strdup(roll));
    set_variable(VKT_ENV_REPLACES, vkt_sprintf("%" PRId64, replaces));
    set_variable(VKT_ENV_TARGET, vkt_strdup(params->target));
    if (params->checksums)
        set_variable(VKT_ENV_CHECKSUMS, vkt_strdup("1"));
    if (params->native)
        set_variable(VKT_ENV_NATIVE, vkt_strdup("1"));
    if (params->last_frame)
        set_variable(VKT_ENV_LAST_FRAME, vkt_sprintf("%" PRIu64, params->last_frame));
}

static bool has_layer(vkt_error *error)
{
    char *manifest = vkt_install_path(MANIFEST_FOLDER "/" MANIFEST);
    bool ok = !access(manifest, R_OK) ||
              vkt_fail(error, VKT_BAD_INPUT, "the capture layer is not installed: no %s", manifest);
    free(manifest);
    return ok;
}

typedef struct launcher {
    const vkt_launch_params *params;
    int64_t replaces;
    int roll, signals;
    sigset_t old_mask;
    vkt_process_tree tree;
    vkt_paths older; /* the traces of processes that were there before the run */
} launcher;

static void list_traces_of_processes(const char *named, vkt_paths *paths)
{
    char *name = vkt_trace_folder(named);
    DIR *folder = name ? opendir(name) : NULL;
    for (const struct dirent *entry; folder && (entry = readdir(folder));) {
        char *path = vkt_sprintf("%s/%s", name[1] ? name : "", entry->d_name);
        if (vkt_trace_path_is_of_process(named, path))
            vkt_paths_add(paths, path);
        free(path);
    }
    if (folder)
        closedir(folder);
    free(name);
}

/* For processes in a sandbox, which cannot reach the roll. */
static void find_new_traces(const launcher *l, vkt_paths *traces)
{
    if (vkt_file_time(l->params->path) > l->replaces)
        vkt_paths_add(traces, l->params->path);
    vkt_paths beside = {0};
    list_traces_of_processes(l->params->path, &beside);
    VKT_EACH (path, beside)
        if (!vkt_paths_have(&l->older, *path))
            vkt_paths_add(traces, *path);
    vkt_paths_free(&beside);
}

static void read_roll(const launcher *l, vkt_launch_result *result)
{
    off_t size = lseek(l->roll, 0, SEEK_END);
    char *text = vkt_alloc((size_t)VKT_MAX(size, 0) + 1, 1);
    ssize_t length = size > 0 ? pread(l->roll, text, (size_t)size, 0) : 0;
    const char *report = NULL;
    bool is_reported = false;
    for (const char *entry = text; entry < text + length; entry += strlen(entry) + 1) {
        /* A trace that has taken the name is no longer under its first. */
        if (*entry == '/' && !access(entry, F_OK))
            vkt_paths_add(&result->traces, entry);
        else if (*entry == '/')
            vkt_paths_add(&result->traces, l->params->path);
        else if (*entry == VKT_ROLL_REPORT ||
                 (*entry == VKT_ROLL_REPORT_ON_FAILURE && result->status))
            report = entry + 1;
        is_reported |= *entry == VKT_ROLL_REPORTED;
        result->has_failures |= !*entry;
    }
    if (!result->traces.count && !result->has_failures)
        find_new_traces(l, &result->traces);
    if (!is_reported && !result->traces.count && !result->has_failures)
        result->hidden_report = vkt_strdup(report);
    free(text);
}

static vkt_paths running_traces(const launcher *l)
{
    vkt_launch_result now = {0};
    vkt_paths running = {0};
    read_roll(l, &now);
    VKT_EACH (path, now.traces)
        if (vkt_is_being_captured(*path))
            vkt_paths_add(&running, *path);
    vkt_paths_free(&now.traces);
    free(now.hidden_report);
    return running;
}

static void mark_running_traces(const launcher *l)
{
    vkt_paths running = running_traces(l);
    VKT_EACH (path, running)
        vkt_mark_request(*path, &(vkt_error){0});
    vkt_paths_free(&running);
}

/* The pipe closes at the exec, or carries the reason why there was none. */
static bool start_child(launcher *l, vkt_error *error)
{
    char **command = l->params->command, roll[64];
    int report[2], failure = 0;
    snprintf(roll, sizeof roll, "/proc/%ld/fd/%d", (long)getpid(), l->roll);
    if (pipe2(report, O_CLOEXEC))
        return vkt_fail(error, VKT_BAD_INPUT, "cannot run %s: %s", command[0], strerror(errno));
    l->tree.program = fork();
    if (l->tree.program == 0) {
        prepare_environment(l->params, roll, l->replaces);
        sigprocmask(SIG_SETMASK, &l->old_mask, NULL);
        execvp(command[0], command);
        failure = errno;
        _exit(write(report[1], &failure, sizeof failure) < 0 ? CANNOT_EXECUTE : NOT_FOUND);
    }
    failure = l->tree.program < 0 ? errno : 0;
    close(report[1]);
    if (read(report[0], &failure, sizeof failure) > 0)
        waitpid(l->tree.program, NULL, 0);
    close(report[0]);
    return !failure || vkt_fail(error, (vkt_status)(failure == ENOENT ? NOT_FOUND : CANNOT_EXECUTE),
                                "cannot run %s: %s", command[0], strerror(failure));
}

/* After one request to stop, only the writers of traces are waited for; after two, nothing is. */
static bool should_stop_waiting(const launcher *l)
{
    if (!l->tree.has_ended || !l->tree.stop_requests)
        return false;
    vkt_paths running = running_traces(l);
    bool is_writing = running.count;
    vkt_paths_free(&running);
    return !is_writing || l->tree.stop_requests > 1;
}

static void wait_for_tree(launcher *l)
{
    vkt_hotkey *hotkey = l->params->hotkey;
    bool has_announced = false;
    while (vkt_process_tree_reap(&l->tree) && !should_stop_waiting(l)) {
        int timeout = !l->tree.has_ended      ? -1
                      : l->tree.stop_requests ? STOPPING_POLL_MS
                      : has_announced         ? -1
                                              : QUIET_WAIT_MS;
        struct pollfd sources[] = {{l->signals, POLLIN}, {vkt_hotkey_fd(hotkey), POLLIN}};
        if (!poll(sources, VKT_COUNT(sources), timeout) && timeout == QUIET_WAIT_MS) {
            char *names = vkt_process_tree_names();
            l->params->left_running(names);
            free(names);
            has_announced = true;
        }
        struct signalfd_siginfo signal;
        while (read(l->signals, &signal, sizeof signal) == sizeof signal)
            if (signal.ssi_signo != SIGCHLD)
                vkt_process_tree_signal(&l->tree, (int)signal.ssi_signo,
                                        signal.ssi_code == SI_KERNEL);
        if (sources[1].revents && vkt_hotkey_was_pressed(hotkey))
            mark_running_traces(l);
    }
}

bool vkt_launch(const vkt_launch_params *params, vkt_launch_result *result, vkt_error *error)
{
    if (!has_layer(error) || !vkt_claim_is_possible(params->path, error))
        return false;
    launcher l = {params, vkt_file_time(params->path), memfd_create(VKT_ROLL_NAME, MFD_CLOEXEC)};
    list_traces_of_processes(params->path, &l.older);
    vkt_process_tree_adopt_orphans(true);
    sigset_t handled;
    sigemptyset(&handled);
    sigaddset(&handled, SIGCHLD);
    for (size_t i = 0; i < VKT_COUNT(passed_on); i++)
        sigaddset(&handled, passed_on[i]);
    /* Where it is ignored, the program's status is thrown away. */
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &handled, &l.old_mask);
    l.signals = signalfd(-1, &handled, SFD_CLOEXEC | SFD_NONBLOCK);
    bool ok = l.roll >= 0 && l.signals >= 0
                  ? start_child(&l, error)
                  : vkt_fail(error, VKT_BAD_INPUT, "cannot start a capture: %s", strerror(errno));
    if (ok) {
        wait_for_tree(&l);
        result->status = l.tree.status;
        read_roll(&l, result);
    }
    struct signalfd_siginfo late;
    while (read(l.signals, &late, sizeof late) > 0) {
    }
    vkt_process_tree_adopt_orphans(false);
    vkt_paths_free(&l.older);
    close(l.signals);
    close(l.roll);
    sigprocmask(SIG_SETMASK, &l.old_mask, NULL);
    return ok;
}
