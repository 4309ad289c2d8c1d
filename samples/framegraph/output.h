/* Where frames go: to an X11 window of a fixed size, or headless to a pair of images. */
#pragma once

#include "samples/framegraph/gpu.h"

#define OUTPUT_MAX_IMAGES 8

typedef struct output {
    const gpu *gpu;
    uint32_t image_count, current;
    gpu_image images[OUTPUT_MAX_IMAGES];
    gpu_use final_use; /* what a frame must leave its image ready for */

    /* Null when headless. */
    struct xcb_connection_t *connection;
    VkSurfaceKHR surface;
    VkSwapchainKHR swapchain;
    VkSemaphore drawn[OUTPUT_MAX_IMAGES];
} output;

void output_open(output *out, const gpu *g, VkExtent2D size, bool window);
void output_close(output *out);

/* True once the user has closed the window or pressed Escape. */
bool output_is_closed(output *out);

/* The image for the next frame. In a window, it is ready when `acquired` is signaled. */
const gpu_image *output_acquire(output *out, VkSemaphore acquired);
/* Submits the frame's commands, and shows the image. */
void output_submit(output *out, VkCommandBuffer cmd, VkSemaphore acquired, VkFence finished);

/* Writes the newest headless frame as a PPM file. */
void output_save(output *out, const char *path);
