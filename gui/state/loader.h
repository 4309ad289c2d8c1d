/* Opens one file, or two and compares them, on another thread. A trace is analyzed where no
 * current database exists for it. */
#pragma once

#include "diff/diff.h"
#include "gui/state/document.h"

#include <gio/gio.h>

typedef struct vkt_load {
    char *paths[2];          /* the second is NULL unless they are compared */
    uint64_t detailed_frame; /* of vkt_load_detail; else 0 */

    /* The results, once `done` is called. Steal what you keep. */
    vkt_error error;
    vkt_document *documents[2];
    vkt_diff diff;

    void (*done)(struct vkt_load *load, void *context);
    void *context;
    GThread *thread;
    GSource *completion;
    GMutex lock;
    const char *stage;
    double fraction;
    bool is_cancelled;
} vkt_load;

/* Calls `done` from the main loop, unless the load is freed first. */
vkt_load *vkt_load_start(const char *first, const char *second,
                         void (*done)(vkt_load *load, void *context), void *context);

/* The same for a trace, which it analyzes again into the cache, with every read of `frame`. */
vkt_load *vkt_load_detail(const char *trace, uint64_t frame,
                          void (*done)(vkt_load *load, void *context), void *context);

/* What it is doing now, as static text, and how far that has got. */
const char *vkt_load_progress(vkt_load *load, double *fraction);

/* Cancels the work and waits for it to stop, so that it leaves no file behind. */
void vkt_load_free(vkt_load *load);
