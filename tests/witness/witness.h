/* A layer that writes down what a program, or the replay of one, really produced.
 *
 *   VKT_WITNESS_DIR          gets frame-N.ppm for the Nth present, and results.txt with the hash of
 *                            each result that a tests/kit program reports
 *   VKT_WITNESS_EVERY        keeps only every Nth frame
 *   VKT_WITNESS_CLOSE_AFTER  asks the program's XCB window to close after that many frames
 *   VKT_WITNESS_MISCOMPUTE   changes KIT_VARYING_VALUE on its way to the GPU */
#pragma once

#include "tests/layer/layer.h"

#include <stdio.h>

extern const layer_hook witness_frame_hooks[], witness_result_hooks[];

/* Ends the process unless `result` is VK_SUCCESS. */
void witness_check(VkResult result);
#define WITNESS_CALL(handle, name, ...) witness_check(BELOW(handle, name)(handle, __VA_ARGS__))

/* Opens a file in VKT_WITNESS_DIR, or ends the process. */
FILE *witness_open(const char *name, const char *mode);

/* A mapped, coherent buffer to copy into. */
typedef struct witness_buffer {
    VkBuffer handle;
    VkDeviceMemory memory;
    VkDeviceSize size;
    void *bytes;
} witness_buffer;

witness_buffer witness_buffer_create(VkDevice device, VkDeviceSize size);
void witness_buffer_destroy(VkDevice device, const witness_buffer *buffer);

/* Orders all earlier work before later work and the host. `image` may be NULL. */
void witness_barrier(VkCommandBuffer cmd, const VkImageMemoryBarrier *image);
