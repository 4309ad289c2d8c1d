/* Turns a finding's explanation into its message, from what the database already holds. */
#pragma once

#include "analyze/db/store.h"
#include "analyze/event.h"

typedef struct vkt_wording {
    const char *explanation; /* with the placeholders of findings.h */
    vkt_event where;         /* its resource, range, command and label */
    uint64_t other, cause_seq, cause_call;
    bool is_unproven;
    vkt_command_site earlier, closest;
} vkt_wording;

/* Completes `other` and `cause_call` from the event `cause_seq`. Release the result with free(). */
char *vkt_wording_compose(vkt_store *store, vkt_wording *wording);

/* The debug name of a stored resource, to release with free(), or NULL. */
char *vkt_wording_name(vkt_store *store, uint64_t resource);

/* A command's name for people. */
const char *vkt_wording_command(uint32_t command);
