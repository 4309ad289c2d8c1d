/* Three frames in flight. Each folds its own input into a total in the same small mapped buffer.
 * The arguments are FRAMES GROUPS HOST_MS: the groups set the device's time for a frame. */
#include "tests/mapped/mapped.h"

#include <pthread.h>
#include <semaphore.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum {
    IN_FLIGHT = 3,
    ROUNDS = 50000,
};

typedef enum variant {
    OVERLAP,  /* the host writes the input, does its share of the frame, and submits */
    WRITER,   /* another thread writes the next input while this one submits */
    TIMELINE, /* the work waits for a value that the host signals afterwards */
    THREAD,   /* the same, from a thread that needs the lock that is held around the submit */
    EVENT,    /* the work waits for an event that the host sets afterwards */
    EARLY,    /* as TIMELINE, and the next input is written right after the signal */
} variant;

typedef struct ring {
    kit *k;
    variant variant;
    uint32_t frames;
    uint32_t *words; /* the total, then an input for each frame */
    VkSemaphore timeline;
    pthread_mutex_t queue_lock;
    sem_t submitting, written;
} ring;

static void write_input(const ring *r, uint32_t frame)
{
    r->words[1 + frame] = frame + 1;
}

static void *help(void *argument)
{
    ring *r = argument;
    for (uint32_t frame = 0; frame < r->frames; frame++) {
        sem_wait(&r->submitting);
        if (r->variant == WRITER) {
            usleep(1000);
            write_input(r, frame + 1);
            sem_post(&r->written);
        } else {
            pthread_mutex_lock(&r->queue_lock);
            signal_timeline(r->k, r->timeline, frame + 1);
            pthread_mutex_unlock(&r->queue_lock);
        }
    }
    return NULL;
}

static void submit_frame(ring *r, uint32_t frame, kit_submit_params params, VkEvent event)
{
    variant v = r->variant;
    if (v == TIMELINE || v == THREAD || v == EARLY) {
        params.wait = r->timeline;
        params.wait_value = frame + 1;
    }
    pthread_mutex_lock(&r->queue_lock);
    sem_post(&r->submitting);
    kit_submit(r->k->graphics, &params);
    pthread_mutex_unlock(&r->queue_lock);
    if (v == TIMELINE || v == EARLY)
        signal_timeline(r->k, r->timeline, frame + 1);
    if (v == EARLY)
        write_input(r, frame + 1);
    if (v == EVENT)
        KIT_CHECK(vkSetEvent(r->k->device, event));
    if (v == WRITER)
        sem_wait(&r->written);
}

static void run(variant v)
{
    kit *k = kit_open(&(kit_params){.features12.timelineSemaphore = VK_TRUE});
    ring r = {k, v, argument(0, 30), .timeline = kit_timeline(k, 0),
              .queue_lock = PTHREAD_MUTEX_INITIALIZER};
    kit_buffer *buffer =
        kit_buffer_create(k, &(kit_buffer_params){"ring", 4 * (r.frames + 2), KIT_HOST});
    r.words = memset(buffer->mapped, 0, buffer->size);
    kit_pipeline *pipeline = step_pipeline(k);
    VkDescriptorSet set = kit_set(k, pipeline, &(kit_descriptor){buffer});
    kit_submit_params slots[IN_FLIGHT];
    for (int i = 0; i < IN_FLIGHT; i++)
        slots[i] =
            (kit_submit_params){kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY),
                                .fence = kit_fence(k)};
    sem_init(&r.submitting, 0, 0);
    sem_init(&r.written, 0, 0);
    pthread_t helper;
    bool has_helper = (v == WRITER || v == THREAD) && !pthread_create(&helper, NULL, help, &r);

    double start = wall_seconds();
    uint32_t total = 0;
    for (uint32_t frame = 0; frame < r.frames; frame++) {
        kit_submit_params slot = slots[frame % IN_FLIGHT];
        if (frame >= IN_FLIGHT) {
            kit_wait(k, slot.fence);
            KIT_CHECK(vkResetFences(k->device, 1, &slot.fence));
        }
        if (!frame || (v != WRITER && v != EARLY))
            write_input(&r, frame);
        total = step_result(frame + 1, total);
        usleep(argument(2, 20) * 1000);
        begin_again(slot.cmd);
        VkEvent event = v == EVENT ? kit_event(k) : VK_NULL_HANDLE;
        if (event)
            vkCmdWaitEvents(slot.cmd, 1, &event, VK_PIPELINE_STAGE_HOST_BIT,
                            VK_PIPELINE_STAGE_ALL_COMMANDS_BIT, 0, NULL, 0, NULL, 0, NULL);
        record_step(slot.cmd, pipeline, set, &(step){1 + frame, 0, 0, ROUNDS}, sizeof(step),
                    argument(1, 100));
        KIT_CHECK(vkEndCommandBuffer(slot.cmd));
        submit_frame(&r, frame, slot, event);
    }
    if (has_helper)
        pthread_join(helper, NULL);
    KIT_CHECK(vkDeviceWaitIdle(k->device));
    printf("frame %f\n", (wall_seconds() - start) / r.frames);
    KIT_ASSERT(r.words[0] == total);
    kit_close(k);
}

void run_overlap(void)
{
    run(OVERLAP);
}

void run_writer(void)
{
    run(WRITER);
}

void run_timeline(void)
{
    run(TIMELINE);
}

void run_thread(void)
{
    run(THREAD);
}

void run_event(void)
{
    run(EVENT);
}

void run_early(void)
{
    run(EARLY);
}

/* A faulty program: it rewrites an input that submitted work has yet to be seen done with. */
static void race(bool waits_next)
{
    kit *k = kit_open(&(kit_params){0});
    kit_buffer *input = kit_buffer_create(k, &(kit_buffer_params){"input", 64, KIT_HOST});
    kit_buffer *outputs = kit_buffer_create(k, &(kit_buffer_params){"outputs", 128, KIT_HOST});
    for (uint32_t i = 0; i < 2; i++) {
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        vkCmdCopyBuffer(cmd, input->handle, outputs->handle, 1, &(VkBufferCopy){0, 64 * i, 64});
        kit_barrier(cmd);
        KIT_CHECK(vkEndCommandBuffer(cmd));
        memset(input->mapped, (int)(1 + i), 64);
        if (i && waits_next)
            KIT_CHECK(vkQueueWaitIdle(k->graphics.handle));
        kit_submit(k->graphics, &(kit_submit_params){cmd});
    }
    kit_close(k);
}

void run_race(void)
{
    race(false);
}

void run_race_before_wait(void)
{
    race(true);
}
