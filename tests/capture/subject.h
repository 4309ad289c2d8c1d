/* Programs that die, fork, wait and race, to be captured: `subject MODE [ARGUMENT...]`. */
#pragma once

#include "tests/kit/kit.h"

#include <stdio.h>
#include <string.h>

typedef struct mode {
    const char *name;
    void (*run)(char **arguments);
} mode;

/* Each ends in a null name. */
extern const mode fault_modes[], process_modes[], thread_modes[], query_modes[], offer_modes[];

unsigned long number(const char *text);

/* Has the device copy `size` patterned bytes from mapped memory, and reports the copy. */
void upload(kit *k, const char *name, VkDeviceSize size, uint32_t seed);
