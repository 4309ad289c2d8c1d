/* How failures travel: a function returns false or NULL and fills the caller's vkt_error. */
#pragma once

#include <stdbool.h>

/* The values are the exit codes of the commands. */
typedef enum vkt_status {
    VKT_OK = 0,
    VKT_DIFFERS = 1,
    VKT_BAD_INPUT = 2,
    VKT_CANNOT_REPLAY = 3,
} vkt_status;

/* Start with {0}. The message is one line without a final stop, and may hold users' text. */
typedef struct vkt_error {
    vkt_status status;
    char message[1024];
} vkt_error;

#define VKT_PRINTF(text, first) __attribute__((format(printf, text, first)))

/* Records a failure, unless one is recorded already: the first cause wins. Returns false. */
bool vkt_fail(vkt_error *error, vkt_status status, const char *format, ...) VKT_PRINTF(3, 4);
