/* Allocation and growing arrays.
 *
 * Unless "try" is in its name, a function here ends the process with a message and exit code 2
 * when memory runs out. Code that runs in the layer or the reader library must not call those. */
#pragma once

#include "base/error.h"

#include <stddef.h>
#include <stdlib.h>

#define VKT_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define VKT_MIN(a, b) ((a) < (b) ? (a) : (b))
#define VKT_MAX(a, b) ((a) > (b) ? (a) : (b))

_Noreturn void vkt_out_of_memory(void);

/* Results are released with free(). vkt_alloc zeroes; the two copies turn NULL into NULL. */
void *vkt_alloc(size_t count, size_t size);
void *vkt_memdup(const void *data, size_t size);
char *vkt_strdup(const char *text);
char *vkt_sprintf(const char *format, ...) VKT_PRINTF(1, 2);
#define VKT_NEW(type) ((type *)vkt_alloc(1, sizeof(type)))

/* A growing array; {0} is empty. Growth moves the items. The macros evaluate `array` repeatedly. */
#define VKT_ARRAY(type)                                                                            \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count, capacity;                                                                    \
    }

bool vkt_array_try_grow(void *items_address, size_t *capacity, size_t wanted, size_t item_size);

#define VKT_TRY_RESERVE(array, wanted)                                                             \
    ((wanted) <= (array).capacity ||                                                               \
     vkt_array_try_grow(&(array).items, &(array).capacity, wanted, sizeof *(array).items))
#define VKT_RESERVE(array, wanted) (VKT_TRY_RESERVE(array, wanted) ? (void)0 : vkt_out_of_memory())
#define VKT_PUSH(array, ...)                                                                       \
    do {                                                                                           \
        VKT_RESERVE(array, (array).count + 1);                                                     \
        (array).items[(array).count] = (__VA_ARGS__);                                              \
        (array).count++;                                                                           \
    } while (0)
#define VKT_ARRAY_FREE(array)                                                                      \
    (free((array).items), (array).items = NULL, (array).count = (array).capacity = 0)

/* Declares `item` as a pointer to each element in turn. */
#define VKT_EACH(item, array)                                                                      \
    for (__typeof__(*(array).items) *item = (array).items;                                         \
         item && item < (array).items + (array).count; item++)
