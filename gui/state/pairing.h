/* Two sessions that are compared, kept in step: selecting, zooming or turning the page in one does
 * the same in the other. Main thread only. */
#pragma once

#include "base/map.h"
#include "diff/diff.h"
#include "gui/state/session.h"

typedef struct vkt_pairing {
    VktSession *sessions[2]; /* the baseline and the candidate */
    vkt_diff diff;
    vkt_map partners[2]; /* from an id on that side to the other side's vkt_listed_resource */
    double frame_shift;  /* how many frames the candidate's view is ahead */
    bool is_following;
} vkt_pairing;

/* Takes over the documents and the diff, and leaves the caller's empty. */
vkt_pairing *vkt_pairing_new(vkt_document *documents[2], vkt_diff *diff);
void vkt_pairing_free(vkt_pairing *pairing);

/* Moves both sides to a difference. */
void vkt_pairing_show(vkt_pairing *pairing, const vkt_difference *difference);
