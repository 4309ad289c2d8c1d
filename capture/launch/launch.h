/* Runs a program under the layer. For the vktrail command, not for the layer. */
#pragma once

#include "base/memory.h"
#include "capture/launch/hotkey.h"

#include <stdint.h>

typedef struct vkt_launch_params {
    char **command;   /* ends with NULL */
    const char *path; /* of the first trace; absolute */
    bool checksums;
    bool native;         /* offers what replays only on this driver, too */
    uint64_t last_frame; /* recording ends with it; 0 for no limit */
    const char *target;  /* a file for VKTRAIL_TARGET, or NULL */
    vkt_hotkey *hotkey;  /* marks the running traces; or NULL */
    /* Called once, with their names, if processes go on for some time after the program. */
    void (*left_running)(const char *names);
} vkt_launch_params;

typedef VKT_ARRAY(char *) vkt_paths;
bool vkt_paths_have(const vkt_paths *paths, const char *path);
/* Adds a copy, unless it is there. */
void vkt_paths_add(vkt_paths *paths, const char *path);
void vkt_paths_free(vkt_paths *paths);

typedef struct vkt_launch_result {
    int status;          /* the program's; 128 + N for signal N */
    vkt_paths traces;    /* in the order in which their processes created a device */
    bool has_failures;   /* a process could not start its trace, and has said why */
    char *hidden_report; /* what may have kept it from a device, or NULL; release with free() */
} vkt_launch_result;

/* Waits for the program and all that it starts, and passes on the signals that are sent to this
 * process alone. Fails with VKT_BAD_INPUT, before it starts anything, where the trace cannot be
 * written; and with the status that a shell gives, 127 or 126, where the program cannot be run. */
bool vkt_launch(const vkt_launch_params *params, vkt_launch_result *result, vkt_error *error);
