/* A layer that fails as drivers do, at the third vkQueueSubmit that has a command buffer.
 * VKT_FAULT says how. */
#include "tests/layer/layer.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

static void *crash(void *unused)
{
    setrlimit(RLIMIT_CORE, &(struct rlimit){0});
    (void)raise(SIGSEGV);
    return unused;
}

static VkResult fail(const char *how)
{
    pthread_t thread;
    if (strcmp(how, "crash") == 0)
        crash(NULL);
    if (strcmp(how, "crash-in-a-thread") == 0 && pthread_create(&thread, NULL, crash, NULL) == 0)
        pthread_join(thread, NULL);
    if (strcmp(how, "kill") == 0)
        (void)raise(SIGKILL);
    if (strcmp(how, "exit") == 0)
        exit(0);
    while (strcmp(how, "hang") == 0)
        pause();
    return VK_ERROR_DEVICE_LOST;
}

static VKAPI_ATTR VkResult VKAPI_CALL hook_vkQueueSubmit(VkQueue queue, uint32_t count,
                                                         const VkSubmitInfo *batches, VkFence fence)
{
    static int submits;
    const char *how = getenv("VKT_FAULT");
    if (how && count && batches->commandBufferCount && ++submits == 3)
        return fail(how);
    return BELOW(queue, vkQueueSubmit)(queue, count, batches, fence);
}

static const layer_hook hooks[] = {LAYER_HOOK(vkQueueSubmit), {NULL}};
const layer_hook *const layer_hooks[] = {hooks, NULL};
