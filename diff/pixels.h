/* What the two halves of `diff --pixels` share: frames (pixels.c) and passes (passes.c).
 */
#pragma once

#include "diff/job.h"
#include "replay/readback/mismatch.h"

typedef struct vkt_pixel_diff {
    const vkt_diff_job *job;
    vkt_diff *diff;
    vkt_error *error;
    double tolerance[4], share;
    vkt_difference difference;
    VKT_ARRAY(vkt_diff_picture) pictures;
} vkt_pixel_diff;

/* Replays a side's trace with `option` (as "--screenshots") for `frames`, into `folder`. */
bool vkt_pixel_diff_replay(const vkt_pixel_diff *self, int side, const char *option,
                           const char *frames, const char *folder);

bool vkt_pixel_diff_exceeds(const vkt_pixel_diff *self, const vkt_mismatch *mismatch);

/* Writes STEM-baseline.png, STEM-candidate.png and STEM-difference.png, leaving out the empty ones,
 * and keeps them for the report under `title`. */
bool vkt_pixel_diff_show(vkt_pixel_diff *self, const char *stem, const char *title,
                         const vkt_picture pictures[3]);

/* Points the difference at the first pass of `frame` whose output differs, where there is one. */
bool vkt_pixel_diff_blame_pass(vkt_pixel_diff *self, uint64_t frame);
