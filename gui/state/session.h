/* What all panes of one document share: the cursor, the selection and the stretch of time in view.
 * Read the members freely; change them through the functions, which emit "changed" (unsigned, the
 * vkt_change bits). Main thread only. */
#pragma once

#include "gui/state/document.h"

#include <glib-object.h>

typedef enum vkt_change {
    VKT_CHANGED_CURSOR = 1 << 0,
    VKT_CHANGED_SELECTION = 1 << 1,
    VKT_CHANGED_SPAN = 1 << 2,
    VKT_CHANGED_LIST = 1 << 3,
    VKT_CHANGED_FINDING = 1 << 4,
    VKT_CHANGED_PAGE = 1 << 5,
    VKT_CHANGED_ALL = (1 << 6) - 1,
} vkt_change;

/* In seqs. The event N takes up the time from N to N + 1. */
typedef struct vkt_time_span {
    double first, end;
} vkt_time_span;

/* Where this side of a comparison differs from the other. */
typedef struct vkt_flag {
    uint64_t resource, seq; /* either may be 0 */
    vkt_resource_range range;
} vkt_flag;

/* What "back" returns to. */
typedef struct vkt_bookmark {
    uint64_t seq, call;
    vkt_time_span span;
    const vkt_listed_resource *resource;
    vkt_resource_range range;
    const char *page, *list_page;
} vkt_bookmark;

G_DECLARE_FINAL_TYPE(VktSession, vkt_session, VKT, SESSION, GObject)

struct _VktSession {
    GObject parent;
    vkt_document *document;

    uint64_t seq;    /* the cursor: panes show the state just after this event */
    vkt_event event; /* that event */
    uint64_t call;   /* its call, or a later one that has no event of its own */
    vkt_time_span span;

    const vkt_listed_resource *resource;     /* or NULL */
    vkt_resource_range range;                /* of an image, never empty; zero for a buffer */
    const vkt_listed_allocation *allocation; /* the chosen one, or the resource's; or NULL */
    uint64_t finding;                        /* or 0 */
    uint64_t cause_seq;                      /* of the finding, or 0 */
    const char *page, *list_page; /* interned names of the upper and lower pages in view */

    VKT_ARRAY(const vkt_listed_resource *) listed; /* what has a lane, in order; its filler emits */
    VKT_ARRAY(vkt_flag) flags;
    VKT_ARRAY(vkt_bookmark) trail;
};

/* Takes over `document`, and starts at its worst finding or else at its last frame. */
VktSession *vkt_session_new(vkt_document *document);

void vkt_session_emit(VktSession *self, unsigned changes);

/* These bring their arguments into range, and the cursor into view. */
void vkt_session_move(VktSession *self, uint64_t seq);
void vkt_session_move_to_call(VktSession *self, uint64_t call, uint64_t seq); /* `seq` may be 0 */
void vkt_session_move_to_frame(VktSession *self, size_t index);

/* To the nearest event of the selection, before or after the cursor. */
void vkt_session_step_event(VktSession *self, bool backwards);

void vkt_session_set_span(VktSession *self, vkt_time_span span);
void vkt_session_show_frames(VktSession *self, size_t first_index, size_t last_index);

/* A zero `range`, or one outside the resource, selects all of it. `resource` may be NULL. */
void vkt_session_select(VktSession *self, const vkt_listed_resource *resource,
                        vkt_resource_range range);
void vkt_session_select_allocation(VktSession *self, const vkt_listed_allocation *allocation);

/* Call the first before a jump; the second undoes the latest such jump. */
void vkt_session_remember(VktSession *self);
void vkt_session_go_back(VktSession *self);

/* Makes it the chosen finding, and moves nothing. */
void vkt_session_choose_finding(VktSession *self, uint64_t finding);

/* Also selects the finding's subresources, and moves to its call or to the call that caused it. */
void vkt_session_show_finding(VktSession *self, uint64_t finding, bool cause);

/* "layouts", "memory" or "contents"; "findings" or "calls". */
void vkt_session_show_page(VktSession *self, const char *page);

bool vkt_session_is_flagged(const VktSession *self, const vkt_listed_resource *resource);
