/* Each case records in a child process, as the layer does, and reads what that leaves. */
#include "format/container/reader.h"
#include "format/recorder/recorder.h"
#include "tests/unit/format/scratch.h"
#include "tests/unit/unit.h"

#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <sys/file.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define TRACE "recorded.vkt"

enum {
    THREADS = 3
};

/* Shared with the child. */
static struct progress {
    _Atomic uint32_t returned[THREADS], baton, reports;
} * progress;

static vkt_recorder *recorder;

static void count_report(const char *message)
{
    (void)message;
    progress->reports++;
}

static void attach(void)
{
    unlink(TRACE);
    int fd = open(TRACE, O_WRONLY | O_CREAT, 0644);
    flock(fd, LOCK_EX);
    vkt_recorder_attach(recorder, fd, TRACE);
}

static pid_t start_child(void (*work)(vkt_recorder_thread *thread))
{
    if (!progress)
        progress =
            mmap(NULL, sizeof *progress, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    memset(progress, 0, sizeof *progress);
    pid_t child = fork();
    if (child)
        return child;
    recorder = vkt_recorder_create(count_report);
    work(vkt_recorder_join(recorder));
    vkt_recorder_finish(recorder);
    _exit(0);
}

static vkt_trace *open_trace(pid_t child, int expected_status)
{
    int status;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, expected_status);
    vkt_error error = {0};
    vkt_trace *trace = vkt_trace_open(TRACE, &error);
    if (!trace)
        fail_msg("%s", error.message);
    return trace;
}

static void draw(vkt_recorder_thread *thread, uint32_t worker, uint32_t number)
{
    vkt_encode_vkCmdDraw(vkt_recorder_begin(thread), &(vkt_args_vkCmdDraw){NULL, worker, number});
    vkt_recorder_commit_recorded(thread, VKT_CMD_vkCmdDraw);
}

static void stage_submit(vkt_recorder_thread *thread, uint64_t fence)
{
    vkt_recorder_enter(thread, VKT_CMD_vkQueueSubmit);
    vkt_encode_vkQueueSubmit(vkt_recorder_begin(thread),
                             &(vkt_args_vkQueueSubmit){.fence = VKT_HANDLE(VkFence, fence)});
    vkt_recorder_stage(thread, VKT_CMD_vkQueueSubmit);
}

static void *work_forever(void *context)
{
    static uint8_t data[100000];
    uint32_t worker = (uint32_t)(uintptr_t)context;
    vkt_recorder_thread *thread = vkt_recorder_join(recorder);
    for (uint32_t number = 1;; number++) {
        draw(thread, worker, number);
        progress->returned[worker] = number;
        if (number % 1000 == 0)
            vkt_recorder_host_write(thread, 1, 0, data, sizeof data, NULL);
        if (number % 16 == 0) {
            stage_submit(thread, number);
            vkt_recorder_settle(thread, VK_SUCCESS);
            vkt_recorder_leave(thread);
        }
    }
    return NULL;
}

static void run_workers(vkt_recorder_thread *thread)
{
    (void)thread;
    attach();
    pthread_t other;
    for (uintptr_t worker = 1; worker < THREADS; worker++)
        pthread_create(&other, NULL, work_forever, (void *)worker);
    work_forever(0);
}

static void expect_all_that_returned(const vkt_trace *trace)
{
    uint32_t draws[THREADS] = {0};
    vkt_error error = {0};
    vkt_reader *reader = vkt_reader_open(trace, NULL, &error);
    for (const vkt_record *record; (record = vkt_reader_next(reader));) {
        const vkt_args_vkCmdDraw *args = record->args;
        if (record->command == VKT_CMD_vkCmdDraw &&
            args->instanceCount != ++draws[args->vertexCount])
            fail_msg("draw %u is out of order", args->instanceCount);
    }
    assert_true(vkt_reader_close(reader));
    for (int worker = 0; worker < THREADS; worker++)
        assert_in_range(draws[worker], progress->returned[worker], progress->returned[worker] + 1);
}

static void a_kill_loses_no_call_that_returned(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (int i = 0; i < 12; i++) {
        uint32_t moment = 1 + (uint32_t)random_below(&seed, 20u << i);
        pid_t child = start_child(run_workers);
        while (progress->returned[i % THREADS] < moment)
            usleep(50);
        kill(child, SIGKILL);
        vkt_trace *trace = open_trace(child, SIGKILL);
        assert_false(vkt_trace_summarize(trace)->complete);
        expect_all_that_returned(trace);
        uint64_t calls = vkt_trace_summarize(trace)->calls;
        vkt_trace_close(trace);

        vkt_error error = {0};
        assert_true(vkt_trace_repair(TRACE, &error));
        assert_int_equal(access(TRACE VKT_SPOOL_SUFFIX, F_OK), -1);
        trace = vkt_trace_open(TRACE, &error);
        assert_int_equal(vkt_trace_summarize(trace)->calls, calls);
        assert_true(vkt_trace_verify(trace, NULL, &error));
        vkt_trace_close(trace);
    }
}

enum {
    BATON_PASSES = 3000
};

static void *pass_baton(void *context)
{
    vkt_recorder_thread *thread = vkt_recorder_join(recorder);
    for (uint32_t number = (uint32_t)(uintptr_t)context; number < BATON_PASSES; number += THREADS) {
        while (progress->baton != number)
            usleep(1);
        /* The next thread runs while this one is still inside its call. */
        draw(thread, 0, number);
        stage_submit(thread, number);
        progress->baton++;
        sched_yield();
        vkt_recorder_settle(thread, number % 2 ? VK_SUCCESS : VK_ERROR_DEVICE_LOST);
    }
    vkt_recorder_part(thread);
    return NULL;
}

static void run_relay(vkt_recorder_thread *thread)
{
    (void)thread;
    attach();
    pthread_t threads[THREADS];
    for (uintptr_t i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, pass_baton, (void *)i);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}

static void causes_come_before_their_effects(void **state)
{
    (void)state;
    vkt_trace *trace = open_trace(start_child(run_relay), 0);
    vkt_error error = {0};
    vkt_reader *reader = vkt_reader_open(trace, NULL, &error);
    for (uint32_t number = 0; number < BATON_PASSES; number++) {
        assert_int_equal(VKT_ARGS(vkt_reader_next(reader), vkCmdDraw)->instanceCount, number);
        const vkt_args_vkQueueSubmit *submit = vkt_reader_next(reader)->args;
        assert_int_equal(VKT_ID(submit->fence), number);
        assert_int_equal(submit->result, number % 2 ? VK_SUCCESS : VK_ERROR_DEVICE_LOST);
    }
    assert_true(vkt_reader_close(reader));
    assert_true(vkt_trace_summarize(trace)->complete);
    assert_int_equal(access(TRACE VKT_SPOOL_SUFFIX, F_OK), -1);
    vkt_trace_close(trace);
}

static void die_in_a_submit(vkt_recorder_thread *thread)
{
    draw(thread, 0, 1);
    attach();
    draw(thread, 0, 2);
    stage_submit(thread, 1);
    raise(SIGKILL);
}

static void the_call_in_progress_is_named_and_left_out(void **state)
{
    (void)state;
    vkt_trace *trace = open_trace(start_child(die_in_a_submit), SIGKILL);
    const vkt_trace_summary *summary = vkt_trace_summarize(trace);
    assert_int_equal(summary->calls, 2);
    assert_int_equal(summary->note_count, 1);
    assert_string_equal(VKT_ARGS(summary->notes, vktUnfinished)->pName, "vkQueueSubmit");
    vkt_trace_close(trace);
}

static uint8_t large[30 << 20];

static void record_much_during_a_call(vkt_recorder_thread *thread)
{
    attach();
    stage_submit(thread, 1);
    vkt_recorder_host_write(thread, 1, 0, large, sizeof large, NULL);
    vkt_recorder_settle(thread, VK_ERROR_DEVICE_LOST);
    vkt_encode_vkCmdUpdateBuffer(
        vkt_recorder_begin(thread),
        &(vkt_args_vkCmdUpdateBuffer){.dataSize = 1 << 20, .pData = large});
    vkt_recorder_commit_recorded(thread, VKT_CMD_vkCmdUpdateBuffer);
    raise(SIGKILL);
}

static void a_blocked_call_and_a_large_one_do_not_stall_the_spool(void **state)
{
    (void)state;
    vkt_trace *trace = open_trace(start_child(record_much_during_a_call), SIGKILL);
    assert_int_equal(vkt_trace_summarize(trace)->data_size, sizeof large);
    assert_int_equal(vkt_trace_use(trace, VKT_CMD_vktLateResult).count, 1);
    assert_int_equal(vkt_trace_use(trace, VKT_CMD_vkCmdUpdateBuffer).count, 1);
    vkt_trace_close(trace);
}

static void fill_the_disk(vkt_recorder_thread *thread)
{
    setrlimit(RLIMIT_FSIZE, &(struct rlimit){400000, 400000});
    attach();
    uint64_t seed = 1;
    for (int i = 0; i < 1000000; i++)
        draw(thread, (uint32_t)random_next(&seed), (uint32_t)random_next(&seed));
}

static void a_full_disk_is_reported_once_and_leaves_a_trace(void **state)
{
    (void)state;
    vkt_trace *trace = open_trace(start_child(fill_the_disk), 0);
    assert_int_equal(progress->reports, 1);
    assert_false(vkt_trace_summarize(trace)->complete);
    assert_true(vkt_trace_summarize(trace)->calls > 10000);
    assert_true(vkt_trace_verify(trace, NULL, &(vkt_error){0}));
    vkt_trace_close(trace);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_kill_loses_no_call_that_returned),
        cmocka_unit_test(causes_come_before_their_effects),
        cmocka_unit_test(the_call_in_progress_is_named_and_left_out),
        cmocka_unit_test(a_blocked_call_and_a_large_one_do_not_stall_the_spool),
        cmocka_unit_test(a_full_disk_is_reported_once_and_leaves_a_trace),
    };
    return cmocka_run_group_tests(tests, enter_scratch_folder, remove_scratch_folder);
}
