#include "tests/capture/subject.h"

#include <sys/wait.h>
#include <unistd.h>

/* NAME [STATUS]: the name is that of its buffer. */
static void once(char **arguments)
{
    kit *k = kit_open(&(kit_params){0});
    printf("pid %d\n", getpid());
    upload(k, arguments[0], 4096, 1);
    kit_close(k);
    exit(arguments[1] ? (int)number(arguments[1]) : 0);
}

static void in_child(void (*function)(kit *k), kit *k)
{
    pid_t child = fork();
    if (!child) {
        function(k);
        exit(0);
    }
    int status;
    KIT_ASSERT(waitpid(child, &status, 0) == child && status == 0);
}

static void do_nothing(kit *k)
{
    (void)k;
}

static void start_afresh(kit *k)
{
    (void)k;
    once((char *[]){"child", NULL});
}

static void use_parents_instance(kit *k)
{
    VkDeviceQueueCreateInfo queue = {VK_STRUCTURE_TYPE_DEVICE_QUEUE_CREATE_INFO, .queueCount = 1,
                                     .pQueuePriorities = &(float){1}};
    VkDeviceCreateInfo info = {VK_STRUCTURE_TYPE_DEVICE_CREATE_INFO, .queueCreateInfoCount = 1,
                               .pQueueCreateInfos = &queue};
    VkDevice device;
    printf("pid %d\n", getpid());
    KIT_CHECK(vkCreateDevice(k->physical, &info, NULL, &device));
    KIT_CHECK(vkDeviceWaitIdle(device));
    vkDestroyDevice(device, NULL);
    /* The parent's device is not the child's to record. */
    kit_event(k);
}

static void forks(char **arguments)
{
    (void)arguments;
    kit *k = kit_open(&(kit_params){0});
    upload(k, "before", 1 << 18, 1);
    in_child(do_nothing, k);
    in_child(start_afresh, k);
    in_child(use_parents_instance, k);
    upload(k, "after", 1 << 18, 2);
    kit_close(k);
}

static void execs(char **arguments)
{
    (void)arguments;
    upload(kit_open(&(kit_params){0}), "before", 4096, 1);
    execl("/proc/self/exe", "subject", "once", "after", (char *)NULL);
    kit_fail("cannot exec");
}

static kit *to_close;

static void close_at_exit(void)
{
    upload(to_close, "at exit", 4096, 2);
    kit_close(to_close);
}

/* The handler is older than any that the layer could register, so it runs after those. */
static void tears_down_at_exit(char **arguments)
{
    (void)arguments;
    atexit(close_at_exit);
    to_close = kit_open(&(kit_params){0});
}

static void leaves_abruptly(char **arguments)
{
    (void)arguments;
    upload(kit_open(&(kit_params){0}), "before", 4096, 1);
    _exit(0);
}

static void present(kit *k, kit_window *window, uint32_t frame)
{
    const VkImageLayout cleared = VK_IMAGE_LAYOUT_TRANSFER_DST_OPTIMAL;
    kit_image *image = kit_acquire(k, window);
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    kit_transition(cmd, image, VK_IMAGE_LAYOUT_UNDEFINED, cleared);
    vkCmdClearColorImage(cmd, image->handle, cleared,
                         &(VkClearColorValue){{(float)frame / 32, 0, 1, 1}}, 1, &image->all);
    kit_transition(cmd, image, cleared, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    kit_run(k, k->graphics, cmd);
    KIT_CHECK(kit_present(k, window, image));
}

/* Presents up to each frame that a line of standard input names, and then says so. */
static void frames(char **arguments)
{
    (void)arguments;
    kit *k = kit_open(&(kit_params){.window = true});
    kit_window *window = kit_window_create(k, 32, 32);
    char line[32];
    for (uint32_t frame = 0; fgets(line, sizeof line, stdin); printf("%u %d\n", frame, getpid()))
        while (frame < number(line))
            present(k, window, ++frame);
    kit_window_destroy(k, window);
    kit_close(k);
}

const mode process_modes[] = {
    {"once", once},
    {"forks", forks},
    {"execs", execs},
    {"tears-down-at-exit", tears_down_at_exit},
    {"leaves-abruptly", leaves_abruptly},
    {"frames", frames},
    {0},
};
