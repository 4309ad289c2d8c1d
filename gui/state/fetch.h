/* Gets the pixels of one subresource from `vktrail replay --dump-image`. The replay is a child
 * process, so that no driver can take the viewer down. Main thread only. */
#pragma once

#include "gui/state/session.h"
#include "replay/readback/pixels.h"

typedef struct vkt_fetch_request {
    uint64_t image;
    uint64_t call, submit; /* just after this call; `submit` is the one that runs it, or 0 */
    uint32_t aspect, mip, layer;
} vkt_fetch_request;

/* For the first selected subresource, at the cursor. The selection must be an image. */
vkt_fetch_request vkt_fetch_request_at_cursor(const VktSession *session);
bool vkt_fetch_requests_equal(const vkt_fetch_request *a, const vkt_fetch_request *b);

typedef struct vkt_fetch vkt_fetch;

/* Gets either `pixels`, whose values it takes over, or `failure`. The fetch is over by then. */
typedef void vkt_fetch_done(void *context, vkt_pixels *pixels, const char *failure);

/* Calls `done` from the main loop, unless it is cancelled first. Where the replay cannot even
 * start, it calls `done` at once and returns NULL. */
vkt_fetch *vkt_fetch_start(const char *trace, const vkt_fetch_request *request,
                           vkt_fetch_done *done, void *context);
void vkt_fetch_cancel(vkt_fetch *fetch);
