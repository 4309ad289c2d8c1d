#include "tests/capture/subject.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

typedef struct worker {
    kit *k;
    kit_buffer *source, *target;
    VkCommandBuffer cmd;
    VkFence fence;
    _Atomic uint32_t *returned;
} worker;

static pthread_mutex_t queue_lock = PTHREAD_MUTEX_INITIALIZER;

/* Each statement in it is one Vulkan call. */
#define COUNTED(call) (call, ++*w->returned)

static void *work_forever(void *context)
{
    const worker *w = context;
    VkDevice device = w->k->device;
    VkCommandBufferBeginInfo begin = {VK_STRUCTURE_TYPE_COMMAND_BUFFER_BEGIN_INFO};
    VkSubmitInfo submit = {VK_STRUCTURE_TYPE_SUBMIT_INFO, .commandBufferCount = 1,
                           .pCommandBuffers = &w->cmd};
    VkEventCreateInfo event_info = {VK_STRUCTURE_TYPE_EVENT_CREATE_INFO};
    for (uint32_t round = 0;; round++) {
        VkEvent event;
        kit_pattern(w->source->mapped, w->source->size >> round % 8, round);
        COUNTED(vkCreateEvent(device, &event_info, NULL, &event));
        COUNTED(vkBeginCommandBuffer(w->cmd, &begin));
        for (uint32_t i = 0; i < 32; i++)
            COUNTED(vkCmdFillBuffer(w->cmd, w->target->handle, w->source->size + 4 * i, 4, round));
        COUNTED(vkCmdCopyBuffer(w->cmd, w->source->handle, w->target->handle, 1,
                                &(VkBufferCopy){0, 0, w->source->size}));
        COUNTED(vkEndCommandBuffer(w->cmd));
        pthread_mutex_lock(&queue_lock);
        COUNTED(vkQueueSubmit(w->k->graphics.handle, 1, &submit, w->fence));
        pthread_mutex_unlock(&queue_lock);
        COUNTED(vkWaitForFences(device, 1, &w->fence, VK_TRUE, UINT64_MAX));
        COUNTED(vkResetFences(device, 1, &w->fence));
        COUNTED(vkDestroyEvent(device, event, NULL));
    }
    return NULL;
}

static void forbid_core_files(void)
{
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
}

/* SIGNAL MICROSECONDS THREADS FILE: counts in FILE the calls that return after vkDeviceWaitIdle. */
static void die_at_a_moment(char **arguments)
{
    forbid_core_files();
    int fd = open(arguments[3], O_RDWR | O_CREAT | O_TRUNC, 0600);
    KIT_ASSERT(fd >= 0 && !ftruncate(fd, sizeof(uint32_t)));
    void *counter = mmap(NULL, sizeof(uint32_t), PROT_READ | PROT_WRITE, MAP_SHARED, fd, 0);
    kit *k = kit_open(&(kit_params){0});
    worker workers[2];
    for (worker *w = workers; w < workers + 2; w++)
        *w = (worker){k,
                      kit_buffer_create(k, &(kit_buffer_params){"source", 1 << 17, KIT_HOST}),
                      kit_buffer_create(k, &(kit_buffer_params){"target", 1 << 18}),
                      kit_command_buffer(k, k->graphics, VK_COMMAND_BUFFER_LEVEL_PRIMARY),
                      kit_fence(k),
                      counter};
    KIT_CHECK(vkDeviceWaitIdle(k->device));

    timer_t timer;
    struct sigevent death = {.sigev_notify = SIGEV_SIGNAL,
                             .sigev_signo = (int)number(arguments[0])};
    struct itimerspec moment = {.it_value.tv_nsec = (long)number(arguments[1]) * 1000 + 1};
    KIT_ASSERT(!timer_create(CLOCK_MONOTONIC, &death, &timer));
    KIT_ASSERT(!timer_settime(timer, 0, &moment, NULL));
    pthread_t second;
    if (number(arguments[2]) == 2)
        pthread_create(&second, NULL, work_forever, &workers[1]);
    work_forever(&workers[0]);
}

static void *raise_signal(void *signal, size_t size, size_t alignment,
                          VkSystemAllocationScope scope)
{
    (void)size, (void)alignment, (void)scope;
    raise(*(int *)signal);
    return NULL;
}

/* SIGNAL: dies inside the driver's vkCreateEvent. */
static void die_in_a_call(char **arguments)
{
    forbid_core_files();
    int signal = (int)number(arguments[0]);
    kit *k = kit_open(&(kit_params){0});
    upload(k, "before", 4096, 1);
    VkEvent event;
    vkCreateEvent(k->device, &(VkEventCreateInfo){VK_STRUCTURE_TYPE_EVENT_CREATE_INFO},
                  &(VkAllocationCallbacks){&signal, raise_signal}, &event);
}

static void hang(char **arguments)
{
    (void)arguments;
    kit *k = kit_open(&(kit_params){.features12.timelineSemaphore = VK_TRUE});
    upload(k, "before", 4096, 1);
    VkSemaphore never = kit_timeline(k, 0);
    printf("pid %d\n", getpid());
    vkWaitSemaphores(k->device,
                     &(VkSemaphoreWaitInfo){VK_STRUCTURE_TYPE_SEMAPHORE_WAIT_INFO, NULL, 0, 1,
                                            &never, &(uint64_t){1}},
                     UINT64_MAX);
}

static _Atomic bool is_disk_slow;

#ifndef __SANITIZE_THREAD__
/* 100 MB a second, several times slower than the program makes data. */
__attribute__((visibility("default"))) ssize_t write(int fd, const void *buf, size_t n)
{
    if (is_disk_slow)
        usleep((useconds_t)(n / 100));
    return syscall(SYS_write, fd, buf, n);
}
#endif

/* MEBIBYTES [slow]: uploads that much, none of which can be compressed. */
static void stream(char **arguments)
{
    is_disk_slow = arguments[1] != NULL;
    kit *k = kit_open(&(kit_params){0});
    kit_buffer *source = kit_buffer_create(k, &(kit_buffer_params){"source", 1 << 20, KIT_HOST});
    kit_buffer *target = kit_buffer_create(k, &(kit_buffer_params){"target", 1 << 20});
    uint64_t state = 1, *words = source->mapped;
    for (unsigned long round = number(arguments[0]); round > 0; round--) {
        for (size_t i = 0; i < source->size / sizeof *words; i++) {
            state = state * 6364136223846793005u + 1;
            words[i] = state ^ state >> 32;
        }
        VkCommandBuffer cmd = kit_begin(k, k->graphics);
        vkCmdCopyBuffer(cmd, source->handle, target->handle, 1,
                        &(VkBufferCopy){0, 0, source->size});
        kit_run(k, k->graphics, cmd);
    }
    kit_report_buffer(k, target);
    kit_close(k);
    char line[256];
    FILE *status = fopen("/proc/self/status", "r");
    while (fgets(line, sizeof line, status))
        if (!strncmp(line, "VmHWM:", 6))
            fputs(line, stdout);
    fclose(status);
}

const mode fault_modes[] = {
    {"die-at-a-moment", die_at_a_moment},
    {"die-in-a-call", die_in_a_call},
    {"hang", hang},
    {"stream", stream},
    {0},
};
