/* The calls around the cursor: from the trace, in the order in which the program made them; or,
 * with the database alone, those that have events, in the order in which they ran. */
#pragma once

#include "gui/state/session.h"

typedef struct vkt_listed_call {
    uint64_t number;
    uint64_t seq; /* where the cursor goes for it; 0 where that has to be looked up */
    char *name;
    char *effect; /* its events near the cursor, in words; or NULL */
    char *json;   /* as `vktrail dump` prints it; NULL without the trace */
} vkt_listed_call;

/* {0} is empty. */
typedef struct vkt_call_list {
    VKT_ARRAY(vkt_listed_call) calls;
    uint64_t seq, frame, centre; /* the cursor and the call that it was made for */
    vkt_error trace_error;
} vkt_call_list;

void vkt_call_list_fill(vkt_call_list *list, const VktSession *session);
void vkt_call_list_clear(vkt_call_list *list);

/* The index of the cursor's call, or -1 where the list has to be filled again for it. */
int vkt_call_list_find(const vkt_call_list *list, const VktSession *session);

/* A call's arguments as an indented outline in Pango markup, with the names of the resources that
 * they refer to. Release it with g_free. */
char *vkt_call_outline(const vkt_listed_call *call, const vkt_document *document);
