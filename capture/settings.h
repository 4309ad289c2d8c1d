/* The variables through which a user or the launcher sets up the layer. See docs/capture.md. */
#pragma once

#include "base/error.h"

#include <stdint.h>

#define VKT_ENV_CAPTURE "VKTRAIL_CAPTURE"
#define VKT_ENV_DISABLE "VKTRAIL_DISABLE"
#define VKT_ENV_CHECKSUMS "VKTRAIL_CHECKSUMS"
#define VKT_ENV_DIRTY_PAGES "VKTRAIL_DIRTY_PAGES"
#define VKT_ENV_NATIVE "VKTRAIL_NATIVE"
#define VKT_ENV_COMPOSITORS "VKTRAIL_COMPOSITORS"
#define VKT_ENV_SHADOWS "VKTRAIL_SHADOWS"
#define VKT_ENV_LAST_FRAME "VKTRAIL_LAST_FRAME"
/* Between the launcher and the layer only; see process.h and roll.h. */
#define VKT_ENV_REPLACES "VKTRAIL_REPLACES"
#define VKT_ENV_ROLL "VKTRAIL_ROLL"
#define VKT_ENV_TARGET "VKTRAIL_TARGET"

/* While TRACE.mark exists, a mark has been asked for. The layer removes it. */
#define VKT_MARK_SUFFIX ".mark"

typedef enum vkt_dirty_pages_mode {
    VKT_DIRTY_PAGES_AUTO,
    VKT_DIRTY_PAGES_ON, /* for every page, however small the range or hot the page */
    VKT_DIRTY_PAGES_OFF,
} vkt_dirty_pages_mode;

typedef struct vkt_settings {
    char *path; /* absolute; NULL where this process is not captured */
    bool checksums, native, no_shadows;
    vkt_dirty_pages_mode dirty_pages;
    uint64_t last_frame; /* 0 for no limit */
} vkt_settings;

/* Read from the environment on first use. Any thread may call it. */
const vkt_settings *vkt_settings_get(void);

/* Whether a program of this name is not to be captured, which is then said. It may be NULL. */
bool vkt_settings_leave_alone(const char *program);

/* Prints "vktrail: MESSAGE" on standard error, in one write. */
void vkt_layer_say(const char *format, ...) VKT_PRINTF(1, 2);
