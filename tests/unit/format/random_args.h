/* Random arguments for any command, and their comparison, from the reflection tables alone. */
#pragma once

#include "format/codec/record.h"

typedef struct filler {
    uint64_t random;
    vkt_arena arena;
    int depth;
} filler;

void *random_struct(filler *fill, const vkt_type *type);

/* The name of a member in which they differ, or NULL. A member that may be ignored may be 0 in
 * `copy`. */
const char *first_difference(const vkt_type *type, const void *original, const void *copy);
