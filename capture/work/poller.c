#include "capture/work/poller.h"

#include "capture/work/in_flight.h"

#include <signal.h>
#include <time.h>

#define MILLISECOND UINT64_C(1000000)
#define SECOND (1000 * MILLISECOND)

enum {
    TICK_MS = 5,
    /* Most work is waited for within a few frames, and reading much of it twice would be costly. */
    FEW_BYTES = 256 << 10,
    TICKS_FOR_MANY_BYTES = 100,
    /* Waking the thread would cost each submit more than these ticks do. */
    IDLE_TICKS = 200,
    REST_FOR_EACH_NANOSECOND = 20,
};

typedef struct start {
    vkt_poller *poller;
    vkt_layer_device *device;
} start;

static uint64_t now(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (uint64_t)time.tv_sec * SECOND + (uint64_t)time.tv_nsec;
}

static void rest(vkt_poller *poller, vkt_layer_device *device, uint64_t nanoseconds)
{
    uint64_t end = now() + nanoseconds;
    if (!poller->must_stop)
        pthread_cond_timedwait(&poller->wake, &device->lock,
                               &(struct timespec){(time_t)(end / SECOND), (long)(end % SECOND)});
}

/* Returns how long it took. */
static uint64_t pull_without_lock(vkt_layer_device *device, vkt_memory_jobs *jobs)
{
    if (!jobs->early_writes.count)
        return 0;
    pthread_mutex_unlock(&device->lock);
    uint64_t begin = now();
    vkt_memory_jobs_run(jobs, NULL);
    uint64_t taken = now() - begin;
    pthread_mutex_lock(&device->lock);
    return taken;
}

static void *poll_device(void *argument)
{
    start given = *(start *)argument;
    vkt_poller *poller = given.poller;
    vkt_layer_device *device = given.device;
    free(argument);
    uint64_t taken = 0, old_serial = 0;
    pthread_mutex_lock(&device->lock);
    for (uint32_t tick = 1, idle_ticks = 0; !poller->must_stop; tick++) {
        uint64_t serial = vkt_in_flight_last_serial(device);
        rest(poller, device, VKT_MAX(TICK_MS * MILLISECOND, taken * REST_FOR_EACH_NANOSECOND));
        vkt_memory_jobs jobs = {0};
        if (tick % TICKS_FOR_MANY_BYTES == 0) {
            vkt_in_flight_list_early(device, old_serial, UINT64_MAX, &jobs);
            old_serial = serial;
        }
        bool is_busy = vkt_in_flight_list_early(device, serial, FEW_BYTES, &jobs);
        idle_ticks = is_busy ? 0 : idle_ticks + 1;
        poller->is_asleep = idle_ticks > IDLE_TICKS;
        taken = pull_without_lock(device, &jobs);
        while (poller->is_asleep && !poller->must_stop)
            pthread_cond_wait(&poller->wake, &device->lock);
    }
    pthread_mutex_unlock(&device->lock);
    return NULL;
}

static bool start_thread(vkt_poller *poller, vkt_layer_device *device)
{
    start *argument = malloc(sizeof *argument);
    if (!argument)
        return false;
    *argument = (start){poller, device};
    pthread_condattr_t attributes;
    pthread_condattr_init(&attributes);
    pthread_condattr_setclock(&attributes, CLOCK_MONOTONIC);
    pthread_cond_init(&poller->wake, &attributes);
    pthread_condattr_destroy(&attributes);

    /* The program's signals are not for this thread, but a driver may handle its own faults. */
    sigset_t blocked, before;
    sigfillset(&blocked);
    sigdelset(&blocked, SIGSEGV);
    sigdelset(&blocked, SIGBUS);
    pthread_sigmask(SIG_SETMASK, &blocked, &before);
    bool ok = !pthread_create(&poller->thread, NULL, poll_device, argument);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (!ok)
        free(argument);
    return ok;
}

bool vkt_poller_wake(vkt_poller *poller, vkt_layer_device *device)
{
    if (!poller->is_started)
        poller->is_started = start_thread(poller, device);
    if (poller->is_asleep)
        pthread_cond_signal(&poller->wake);
    poller->is_asleep = false;
    return poller->is_started;
}

void vkt_poller_stop(vkt_poller *poller, vkt_layer_device *device)
{
    if (!poller->is_started)
        return;
    pthread_mutex_lock(&device->lock);
    poller->must_stop = true;
    pthread_cond_signal(&poller->wake);
    pthread_mutex_unlock(&device->lock);
    pthread_join(poller->thread, NULL);
    pthread_cond_destroy(&poller->wake);
}
