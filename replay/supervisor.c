#include "replay/supervisor.h"

#include "base/memory.h"
#include "base/output.h"
#include "format/codec/reflect.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#define TICK_MS 100

/* What the two processes share. */
typedef struct mailbox {
    vkt_whereabouts where;
    vkt_error error;
    int status;
    _Atomic bool is_finished;
} mailbox;

static vkt_whereabouts unsupervised;
static vkt_whereabouts *whereabouts = &unsupervised;

vkt_whereabouts *vkt_whereabouts_get(void)
{
    return whereabouts;
}

static void on_crash(int signal_number)
{
    vkt_output_remove_unfinished();
    (void)raise(signal_number);
}

static _Noreturn void run_child(int (*work)(void *, vkt_error *), void *context, mailbox *box,
                                pid_t parent)
{
    prctl(PR_SET_PDEATHSIG, SIGTERM);
    if (getppid() != parent)
        _exit(VKT_CANNOT_REPLAY);
    static const int crashes[] = {SIGSEGV, SIGBUS, SIGILL, SIGFPE, SIGABRT, SIGTRAP, SIGTERM};
    struct sigaction action = {.sa_handler = on_crash, .sa_flags = SA_RESETHAND | SA_NODEFER};
    for (size_t i = 0; i < VKT_COUNT(crashes); i++)
        sigaction(crashes[i], &action, NULL);

    whereabouts = &box->where;
    box->status = work(context, &box->error);
    if (fflush(stdout) || ferror(stdout))
        vkt_fail(&box->error, VKT_BAD_INPUT, "cannot write to standard output: %s",
                 strerror(errno));
    box->is_finished = true;
    box->where.is_watched = true; /* a driver's exit handlers can hang too */
    exit(box->status);
}

/* Whether the child ends within a tick. `lifeline` is a pipe that only the child holds open. */
static bool has_ended(pid_t child, int lifeline, int *status)
{
    bool hung_up = poll(&(struct pollfd){.fd = lifeline}, 1, TICK_MS) > 0;
    pid_t ended = waitpid(child, status, hung_up ? 0 : WNOHANG);
    return ended == child || (ended < 0 && errno != EINTR);
}

/* Returns false where the child stood still for too long, and was ended. Counting ticks, not
 * reading a clock, keeps a stopped or suspended process from looking hung. */
static bool watch(pid_t child, int lifeline, const vkt_whereabouts *where, uint32_t timeout_seconds,
                  int *status)
{
    uint64_t last_seen = 0, still_ticks = 0;
    while (!has_ended(child, lifeline, status)) {
        uint64_t seen = where->steps;
        still_ticks = where->is_watched && seen == last_seen ? still_ticks + 1 : 0;
        last_seen = seen;
        if (still_ticks * TICK_MS < timeout_seconds * UINT64_C(1000))
            continue;
        kill(child, SIGTERM);
        for (int tick = 0; tick < 10; tick++)
            if (has_ended(child, lifeline, status))
                return false;
        kill(child, SIGKILL);
        waitpid(child, status, 0);
        return false;
    }
    return true;
}

static vkt_name describe_place(const vkt_whereabouts *where)
{
    vkt_name place = {"before the first call"};
    uint32_t spelling = where->spelling;
    const char *name = spelling < VKT_COMMAND_LIMIT ? vkt_commands[spelling].name : NULL;
    uint64_t call = where->call, frame = where->frame;
    if (name && !(vkt_commands[spelling].flags & VKT_IS_NOTE))
        snprintf(place.text, sizeof place.text, "at call %" PRIu64 " (%s), frame %" PRIu64, call,
                 name, frame);
    else if (call)
        snprintf(place.text, sizeof place.text, "after call %" PRIu64 ", frame %" PRIu64, call,
                 frame);
    return place;
}

static uint64_t crash_call;

uint64_t vkt_supervised_crash_call(void)
{
    return crash_call;
}

static int judge(mailbox *box, bool hung, int status, uint32_t timeout_seconds, vkt_error *error)
{
    box->error.message[sizeof box->error.message - 1] = '\0';
    vkt_name place = describe_place(&box->where);
    crash_call = !box->error.status && !box->is_finished && !hung && WIFSIGNALED(status)
                     ? box->where.call
                     : 0;
    if (box->error.status) /* the first cause, even if cleaning up after it crashed */
        vkt_fail(error, box->error.status, "%s", box->error.message);
    else if (box->is_finished)
        return box->status;
    else if (hung)
        vkt_fail(error, VKT_CANNOT_REPLAY,
                 "the replay hangs %s: nothing finished in %u s (--timeout allows more)",
                 place.text, timeout_seconds);
    else if (WIFSIGNALED(status))
        vkt_fail(error, VKT_CANNOT_REPLAY, "the replay crashed %s: %s", place.text,
                 strsignal(WTERMSIG(status)));
    else
        vkt_fail(error, VKT_CANNOT_REPLAY, "the replay was ended %s, with exit code %d", place.text,
                 WEXITSTATUS(status));
    return (int)error->status;
}

int vkt_supervise(int (*work)(void *context, vkt_error *error), void *context,
                  uint32_t timeout_seconds, vkt_error *error)
{
    const char *off = getenv("VKTRAIL_NO_SUPERVISOR");
    if (off && !strcmp(off, "1"))
        return work(context, error);
    if (!timeout_seconds)
        timeout_seconds = VKT_DEFAULT_TIMEOUT;

    int lifeline[2] = {-1, -1}, code = VKT_CANNOT_REPLAY;
    pid_t parent = getpid(), child = -1;
    mailbox *box =
        mmap(NULL, sizeof *box, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    (void)fflush(NULL);
    (void)signal(SIGCHLD, SIG_DFL); /* where it is ignored, a child leaves no status */
    if (box != MAP_FAILED && !pipe2(lifeline, O_CLOEXEC))
        child = fork();
    if (!child)
        run_child(work, context, box, parent);
    if (child < 0)
        vkt_fail(error, VKT_CANNOT_REPLAY, "cannot start a process: %s", strerror(errno));
    close(lifeline[1]);
    if (child > 0) {
        int status = 0;
        bool hung = !watch(child, lifeline[0], &box->where, timeout_seconds, &status);
        code = judge(box, hung, status, timeout_seconds, error);
    }
    close(lifeline[0]);
    if (box != MAP_FAILED)
        munmap(box, sizeof *box);
    return code;
}
