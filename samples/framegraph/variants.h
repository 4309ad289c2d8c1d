/* Changes to the renderer, as the next build of a game might bring them. Some are harmless, and
 * `vktrail diff` stays quiet about them. Each of the others plants one regression. */
#pragma once

#include "samples/framegraph/renderer.h"

#include <stdio.h>

typedef enum variant_moment {
    AFTER_DESCRIBING,
    AFTER_BUILDING,
    IN_EACH_FRAME,
    BEFORE_EXIT,
    MOMENT_COUNT,
} variant_moment;

typedef uint32_t variant_set;

/* Adds the names of a comma-separated list. False where one is unknown. */
bool variants_parse(const char *list, variant_set *set);
void variants_print(FILE *file);

/* `cmd` is the frame's command buffer, or null outside a frame. */
void variants_apply(variant_set set, variant_moment moment, renderer *r, VkCommandBuffer cmd);
