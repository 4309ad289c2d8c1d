#include "capture/launch/launch.h"

#include "base/install.h"
#include "capture/claim.h"
#include "capture/launch/mark.h"
#include "capture/settings.h"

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
};

static const int passed_on[] = {SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGUSR1, SIGUSR2};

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

/* The layer is implicit, which puts it above the user's layers and leaves their variables alone. */
static void prepare_environment(const vkt_launch_params *params, const char *roll, int64_t replaces)
{
    add_to_search("XDG_DATA_DIRS", "/usr/local/share:/usr/share", "share",
                  "vulkan/implicit_layer.d/" MANIFEST);
    add_to_search("VK_IMPLICIT_LAYER_PATH", NULL, MANIFEST_FOLDER, MANIFEST);
    set_variable(VKT_ENV_DISABLE, NULL);
    set_variable(VKT_ENV_CAPTURE, vkt_strdup(params->path));
    set_variable(VKT_ENV_ROLL, vkt_strdup(roll));
    set_variable(VKT_ENV_REPLACES, vkt_sprintf("%" PRId64, replaces));
    set_variable(VKT_ENV_TARGET, vkt_strdup(params->target));
    if (params->checksums)
        set_variable(VKT_ENV_CHECKSUMS, vkt_strdup("1"));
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
    pid_t child;
} launcher;

static void read_roll(const launcher *l, vkt_launch_result *result)
{
    off_t size = lseek(l->roll, 0, SEEK_END);
    char *text = vkt_alloc((size_t)VKT_MAX(size, 0) + 1, 1);
    ssize_t length = size > 0 ? pread(l->roll, text, (size_t)size, 0) : 0;
    const char *report = NULL;
    bool is_reported = false;
    for (const char *entry = text; entry < text + length; entry += strlen(entry) + 1) {
        if (*entry == '/')
            VKT_PUSH(result->traces, vkt_strdup(entry));
        else if (*entry == VKT_ROLL_REPORT ||
                 (*entry == VKT_ROLL_REPORT_ON_FAILURE && result->status))
            report = entry + 1;
        is_reported |= *entry == VKT_ROLL_REPORTED;
        result->has_failures |= !*entry;
    }
    /* A process in a sandbox cannot reach the roll. */
    if (!result->traces.count && !result->has_failures &&
        vkt_file_time(l->params->path) > l->replaces)
        VKT_PUSH(result->traces, vkt_strdup(l->params->path));
    if (!is_reported && !result->traces.count && !result->has_failures)
        result->hidden_report = vkt_strdup(report);
    free(text);
}

static void mark_running_traces(const launcher *l)
{
    vkt_launch_result now = {0};
    read_roll(l, &now);
    VKT_EACH (path, now.traces)
        vkt_mark_request(*path, &(vkt_error){0});
    vkt_paths_free(&now.traces);
    free(now.hidden_report);
}

/* The pipe closes at the exec, or carries the reason why there was none. */
static bool start_child(launcher *l, vkt_error *error)
{
    char **command = l->params->command, roll[64];
    int report[2], failure = 0;
    snprintf(roll, sizeof roll, "/proc/%ld/fd/%d", (long)getpid(), l->roll);
    if (pipe2(report, O_CLOEXEC))
        return vkt_fail(error, VKT_BAD_INPUT, "cannot run %s: %s", command[0], strerror(errno));
    l->child = fork();
    if (l->child == 0) {
        prepare_environment(l->params, roll, l->replaces);
        sigprocmask(SIG_SETMASK, &l->old_mask, NULL);
        execvp(command[0], command);
        failure = errno;
        _exit(write(report[1], &failure, sizeof failure) < 0 ? CANNOT_EXECUTE : NOT_FOUND);
    }
    failure = l->child < 0 ? errno : 0;
    close(report[1]);
    if (read(report[0], &failure, sizeof failure) > 0)
        waitpid(l->child, NULL, 0);
    close(report[0]);
    return !failure || vkt_fail(error, (vkt_status)(failure == ENOENT ? NOT_FOUND : CANNOT_EXECUTE),
                                "cannot run %s: %s", command[0], strerror(failure));
}

static int wait_for_child(const launcher *l)
{
    vkt_hotkey *hotkey = l->params->hotkey;
    int status = 0;
    while (waitpid(l->child, &status, WNOHANG) == 0) {
        struct pollfd sources[] = {{l->signals, POLLIN}, {vkt_hotkey_fd(hotkey), POLLIN}};
        struct signalfd_siginfo signal;
        poll(sources, VKT_COUNT(sources), -1);
        /* The terminal sends its signals to the program as well. */
        while (read(l->signals, &signal, sizeof signal) == sizeof signal)
            if (signal.ssi_signo != SIGCHLD && signal.ssi_code != SI_KERNEL)
                kill(l->child, (int)signal.ssi_signo);
        if (sources[1].revents && vkt_hotkey_was_pressed(hotkey))
            mark_running_traces(l);
    }
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

bool vkt_launch(const vkt_launch_params *params, vkt_launch_result *result, vkt_error *error)
{
    if (!has_layer(error))
        return false;
    launcher l = {params, vkt_file_time(params->path), memfd_create(VKT_ROLL_NAME, MFD_CLOEXEC)};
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
        result->status = wait_for_child(&l);
        read_roll(&l, result);
    }
    struct signalfd_siginfo late;
    while (read(l.signals, &late, sizeof late) > 0) {
    }
    close(l.signals);
    close(l.roll);
    sigprocmask(SIG_SETMASK, &l.old_mask, NULL);
    return ok;
}
