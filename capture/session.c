#include "capture/session.h"

#include "capture/claim.h"
#include "capture/hooks.h"
#include "capture/memory/dirty_pages.h"
#include "capture/settings.h"
#include "format/container/frames.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
    MAX_ARGUMENTS = 256,
    MAX_LOSSES = 256,
    MARK_INTERVAL_MS = 20,
};

/* A forked child zeroes this and starts over. */
static struct session {
    pthread_mutex_t lock;
    _Atomic(vkt_recorder *) recorder;
    vkt_claim claim;
    bool has_file;
    _Atomic bool is_attached;
    vkt_names losses;
    _Atomic bool is_out_of_memory;
    _Atomic uint32_t threads, last_mark_check;
    _Atomic uint64_t presents, boundaries, submits;
} session = {.lock = PTHREAD_MUTEX_INITIALIZER};

static _Atomic uint32_t generation = 1;
static pthread_key_t caller_key;
VKT_FAST_THREAD_LOCAL vkt_caller *vkt_this_caller;

static void part(void *value)
{
    vkt_caller *caller = value;
    vkt_this_caller = NULL;
    vkt_recorder_part(caller->out);
    vkt_arena_free(&caller->scratch);
    VKT_ARRAY_FREE(caller->named);
    free(caller);
}

static void start_over_in_child(void)
{
    if (session.recorder)
        vkt_recorder_drop_after_fork(session.recorder);
    if (session.is_attached)
        close(session.claim.handle);
    vkt_dirty_pages_drop_after_fork();
    session = (struct session){.lock = PTHREAD_MUTEX_INITIALIZER};
    generation++;
    vkt_this_caller = NULL;
    pthread_setspecific(caller_key, NULL);
}

static void prepare_process(void)
{
    pthread_key_create(&caller_key, part);
    pthread_atfork(NULL, NULL, start_over_in_child);
}

static void report(const char *message)
{
    vkt_layer_say("%s; the program runs on", message);
}

static uint32_t read_arguments(vkt_caller *caller, const char *arguments[MAX_ARGUMENTS])
{
    FILE *file = fopen("/proc/self/cmdline", "re");
    if (!file)
        return 0;
    uint32_t count = 0;
    char *word = NULL;
    size_t size = 0;
    while (count < MAX_ARGUMENTS && getdelim(&word, &size, '\0', file) > 0) {
        size_t word_size = strlen(word) + 1;
        char *copy = vkt_caller_scratch(caller, word_size, 1);
        if (copy)
            arguments[count++] = memcpy(copy, word, word_size);
    }
    free(word);
    fclose(file);
    return count;
}

static void note_process(vkt_caller *caller)
{
    const char *arguments[MAX_ARGUMENTS];
    uint32_t count = read_arguments(caller, arguments);
    VKT_NOTE(caller, vktProcess, .pProgram = count ? arguments[0] : program_invocation_name,
             .argumentCount = count ? count - 1 : 0, .ppArguments = arguments + 1,
             .pid = (uint32_t)getpid(), .pointerBits = 8 * sizeof(void *),
             .startTime = (uint64_t)time(NULL), .pRecorderVersion = VKT_VERSION,
             .headerVersion = VK_HEADER_VERSION_COMPLETE);
}

static vkt_caller *join(void)
{
    if (!session.recorder)
        session.recorder = vkt_recorder_create(report);
    vkt_caller *caller = session.recorder ? calloc(1, sizeof *caller) : NULL;
    if (caller)
        caller->out = vkt_recorder_join(session.recorder);
    if (!caller || !caller->out) {
        free(caller);
        return NULL;
    }
    caller->number = ++session.threads;
    caller->out->encoder.hooks = vkt_layer_encoder_hooks;
    caller->out->encoder.context = caller;
    pthread_setspecific(caller_key, caller);
    if (caller->number == 1)
        note_process(caller);
    return caller;
}

vkt_caller *vkt_session_caller(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    if (vkt_this_caller || !vkt_settings_get()->path)
        return vkt_this_caller;
    pthread_once(&once, prepare_process);
    pthread_mutex_lock(&session.lock);
    vkt_this_caller = join();
    pthread_mutex_unlock(&session.lock);
    vkt_session_check_memory(vkt_this_caller);
    return vkt_this_caller;
}

uint32_t vkt_session_generation(void)
{
    return atomic_load_explicit(&generation, memory_order_relaxed);
}

static bool take_mark_request(void)
{
    char trace[PATH_MAX], request[PATH_MAX + sizeof VKT_MARK_SUFFIX];
    if (!vkt_claim_path(&session.claim, trace))
        return false;
    snprintf(request, sizeof request, "%s" VKT_MARK_SUFFIX, trace);
    /* Unlike unlink, access does not lock the folder. */
    return !access(request, F_OK) && !unlink(request);
}

static void open_file(void)
{
    vkt_error error = {0};
    char path[PATH_MAX];
    int fd = vkt_claim_open(&session.claim, vkt_settings_get()->path, path, &error);
    if (fd < 0) {
        report(error.message);
        vkt_recorder_finish(session.recorder);
    } else if (vkt_recorder_attach(session.recorder, fd, path)) {
        take_mark_request(); /* one of an earlier run */
        session.is_attached = true;
    }
}

void vkt_session_open_file(void)
{
    pthread_mutex_lock(&session.lock);
    if (!session.has_file)
        open_file();
    session.has_file = true;
    pthread_mutex_unlock(&session.lock);
}

bool vkt_session_is_recording(void)
{
    return session.recorder && vkt_recorder_is_recording(session.recorder);
}

static void contend_for_name(bool is_final)
{
    if (!session.is_attached || !vkt_session_is_recording() || pthread_mutex_trylock(&session.lock))
        return;
    vkt_recorder_publish_presents(session.recorder, session.presents);
    vkt_claim_contend(&session.claim, session.presents, is_final);
    pthread_mutex_unlock(&session.lock);
}

static void finish(void)
{
    contend_for_name(true);
    vkt_recorder_finish(session.recorder);
}

void vkt_session_flush(void)
{
    if (!session.is_attached)
        return;
    contend_for_name(true);
    vkt_recorder_flush(session.recorder);
}

bool vkt_session_has_threads(void)
{
    return session.threads > 1;
}

static uint64_t frames_so_far(void)
{
    vkt_frame_tally tally = {session.presents, session.boundaries, session.submits};
    return vkt_frame_end_count(vkt_frame_end_choose(tally), tally);
}

static void note_what_is_due(vkt_caller *caller)
{
    if (session.is_out_of_memory)
        vkt_session_lose(caller, "objects or writes to mapped memory, as memory ran out");
    if (session.is_attached && take_mark_request())
        VKT_NOTE(caller, vktMark, .frame = frames_so_far());
}

void vkt_session_before_frame_end(vkt_caller *caller, bool is_present)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    uint32_t ms = (uint32_t)now.tv_sec * 1000 + (uint32_t)(now.tv_nsec / 1000000);
    if (is_present || ms - session.last_mark_check >= MARK_INTERVAL_MS) {
        session.last_mark_check = ms;
        note_what_is_due(caller);
    }
    if (!is_present)
        session.submits++;
}

void vkt_session_after_present(void)
{
    if (++session.presents == vkt_settings_get()->last_frame)
        finish();
    else
        contend_for_name(false);
}

void vkt_session_note_boundary(vkt_caller *caller, const vkt_args_vktFrameBoundary *note,
                               bool may_present)
{
    note_what_is_due(caller);
    vkt_session_note(caller, VKT_CMD_vktFrameBoundary, note);
    session.boundaries++;
    if (!may_present && frames_so_far() == vkt_settings_get()->last_frame)
        vkt_recorder_finish(session.recorder);
}

/* Runs after the program's own exit handlers, which may still call Vulkan. */
__attribute__((destructor)) static void finish_at_exit(void)
{
    if (!session.recorder)
        return;
    vkt_caller *caller = vkt_session_caller();
    if (caller && !caller->is_in_call)
        note_what_is_due(caller);
    finish();
}

void vkt_session_note(vkt_caller *caller, vkt_command note, const void *args)
{
    caller->out->encoder.self_id = 0;
    vkt_encode(vkt_recorder_begin(caller->out), note, args);
    vkt_recorder_commit(caller->out, note);
}

void vkt_session_lose(vkt_caller *caller, const char *format, ...)
{
    char what[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(what, sizeof what, format, arguments);
    va_end(arguments);
    pthread_mutex_lock(&session.lock);
    bool is_new = !vkt_names_has(&session.losses, what) && session.losses.count < MAX_LOSSES &&
                  vkt_names_try_put(&session.losses, what, 1);
    pthread_mutex_unlock(&session.lock);
    if (is_new)
        VKT_NOTE(caller, vktLoss, .pWhat = what);
}

void vkt_session_lose_struct(vkt_caller *caller, VkStructureType type)
{
    vkt_session_lose(caller, "the pNext struct %s", vkt_struct_name(type).text);
}

bool vkt_session_check_memory(bool ok)
{
    if (!ok)
        session.is_out_of_memory = true;
    return ok;
}

void *vkt_caller_scratch(vkt_caller *caller, size_t count, size_t size)
{
    void *memory = NULL;
    if (count <= SIZE_MAX / 2 / size)
        memory = vkt_arena_try_alloc(&caller->scratch, count * size);
    return vkt_session_check_memory(memory) ? memset(memory, 0, count * size) : NULL;
}
