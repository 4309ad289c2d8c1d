/* Windows that change. */
#include "tests/programs/cases.h"

#include <stdio.h>

/* False where the swapchain turned out to be out of date. */
static bool show_frame(kit *k, kit_window *window, uint32_t seed)
{
    kit_image *image = kit_acquire(k, window);
    if (!image)
        return false;
    VkCommandBuffer cmd = kit_begin(k, k->graphics);
    record_upload(k, cmd, image, seed);
    kit_transition(cmd, image, GENERAL, VK_IMAGE_LAYOUT_PRESENT_SRC_KHR);
    kit_run(k, k->graphics, cmd);
    VkResult result = kit_present(k, window, image);
    KIT_ASSERT(result >= 0 || result == VK_ERROR_OUT_OF_DATE_KHR);
    return result == VK_SUCCESS;
}

/* After each resize, one frame goes to the old swapchain. Prints how often that was refused. */
static void swapchain_resize(void)
{
    kit *k = kit_open(&(kit_params){.window = true});
    kit_window *window = kit_window_create(k, 40, 30);
    uint32_t frame = 0, refusals = 0;
    for (uint32_t size = 0; size < 3; size++) {
        for (int i = 0; i < 4; i++)
            KIT_ASSERT(show_frame(k, window, frame++));
        kit_window_resize(window, 64 - 20 * size, 17 + 20 * size);
        refusals += !show_frame(k, window, frame++);
        kit_window_renew_swapchain(k, window);
    }
    KIT_ASSERT(show_frame(k, window, frame));
    printf("out of date: %u\n", refusals);
    kit_window_destroy(k, window);
    kit_report_buffer(k, patterned_buffer(k, 16, frame));
    kit_close(k);
}

/* Shows a frame and waits for standard input to end, so that a test can look at the X server. */
static void hold_a_frame(void)
{
    kit *k = kit_open(&(kit_params){.window = true});
    kit_window *window = kit_window_create(k, 40, 30);
    KIT_ASSERT(show_frame(k, window, 1));
    printf("window %u\n", window->id);
    fflush(stdout);
    while (getchar() != EOF)
        continue;
    kit_window_destroy(k, window);
    kit_report_buffer(k, patterned_buffer(k, 16, 1));
    kit_close(k);
}

const test_case swapchain_cases[] = {
    {"swapchain-resize", swapchain_resize},
    {"hold-a-frame", hold_a_frame},
    {NULL},
};
