/* What changed between two analysis databases: the baseline (side 0) and the candidate (side 1).
 *
 * Resources are matched by debug name, or else by description and use. What happens in each frame
 * is compared over the frames of the steady state, so the length of a run does not count. */
#pragma once

#include "analyze/event.h"
#include "base/arena.h"
#include "base/memory.h"
#include "base/progress.h"

#include <stdint.h>

enum {
    VKT_BASELINE,
    VKT_CANDIDATE,
    VKT_SIDES
};

typedef enum vkt_diff_kind {
    VKT_DIFF_RESOURCE_ADDED,
    VKT_DIFF_RESOURCE_REMOVED,
    VKT_DIFF_RESOURCE_RESIZED,
    VKT_DIFF_RESOURCE_REFORMATTED,
    VKT_DIFF_RESOURCE_CHANGED, /* usage, flags, tiling, samples */
    VKT_DIFF_LAYOUT_SEQUENCE,
    VKT_DIFF_TRANSITIONS,
    VKT_DIFF_BARRIERS,
    VKT_DIFF_ALIAS_PAIR,
    VKT_DIFF_OWNERSHIP_TRANSFER,
    VKT_DIFF_PEAK_MEMORY,
    VKT_DIFF_LEAK,
    VKT_DIFF_FINDING,
    VKT_DIFF_PIXELS,
    VKT_DIFF_KIND_COUNT,
} vkt_diff_kind;

/* As reports and configuration files spell it: "resource-added". */
const char *vkt_diff_kind_name(vkt_diff_kind kind);

/* One stretch of a subresource's timeline in a frame. */
typedef struct vkt_diff_step {
    const char *layout; /* without VK_IMAGE_LAYOUT_ and _OPTIMAL */
    const char *label;  /* or NULL */
    uint64_t call;      /* that entered the layout; 0 for the layout that the frame starts in */
} vkt_diff_step;

/* Where to look on one side. 0 and NULL mean "none", as for the baseline of an added resource. */
typedef struct vkt_diff_place {
    uint64_t resource_id;
    uint64_t seq, frame, call;
    const char *label;          /* the debug label path at that call */
    const char *value;          /* what this side has, for people: "512x512", "A > B > C" */
    const vkt_diff_step *steps; /* the image's layouts in that frame */
    size_t step_count;
} vkt_diff_place;

typedef struct vkt_diff_picture {
    const char *caption;
    const char *path; /* where it was also written, or NULL */
    const uint8_t *png;
    size_t png_size;
} vkt_diff_picture;

typedef struct vkt_difference {
    vkt_diff_kind kind;
    bool improvement;     /* a fixed finding or leak: reported, but the inputs do not "differ" */
    const char *resource; /* its debug name or description; NULL for the whole program */
    const char *other_resource; /* the second one of an alias pair; or NULL */
    const char *subresources;   /* `range` for people: "color, mips 1-3"; or NULL */
    vkt_resource_range range;   /* all zero for the whole resource */
    const char *message;        /* one line, without the resource's name or a final stop */
    vkt_diff_place sides[2];
    const vkt_diff_picture *pictures; /* of VKT_DIFF_PIXELS */
    size_t picture_count;
} vkt_difference;

typedef struct vkt_diff_match {
    uint64_t resource_ids[2];
} vkt_diff_match;

/* The greatest figures of some consecutive frames. */
typedef struct vkt_diff_sample {
    uint64_t transitions, barriers, bytes;
} vkt_diff_sample;

typedef struct vkt_diff_summary {
    const char *program, *device;
    uint64_t frames, steady_frames, resources, peak_bytes;
    const vkt_diff_sample *samples; /* the whole run, in a few even parts */
    size_t sample_count;
} vkt_diff_summary;

/* {0} is empty. All text belongs to `arena`, and may hold users' text. */
typedef struct vkt_diff {
    vkt_diff_summary sides[2];
    VKT_ARRAY(vkt_difference) differences; /* regressions first, then by kind and resource */
    VKT_ARRAY(vkt_diff_match) matches;
    VKT_ARRAY(const char *) remarks; /* what was not compared, and why */
    size_t ignored;                  /* differences that the configuration's patterns left out */
    vkt_arena arena;
} vkt_diff;

typedef struct vkt_diff_params {
    const char *databases[2];
    const struct vkt_diff_config *config; /* config.h; NULL for the defaults */
    vkt_progress progress;
} vkt_diff_params;

/* Only reads the databases, on connections of its own, so any thread may call it. Fails with
 * VKT_BAD_INPUT. Release `diff` with vkt_diff_free either way. */
bool vkt_diff_databases(vkt_diff *diff, const vkt_diff_params *params, vkt_error *error);
void vkt_diff_free(vkt_diff *diff);

/* The differences that are not improvements. */
size_t vkt_diff_regression_count(const vkt_diff *diff);

/* Adds a difference, whose text must live in diff->arena, unless `config` ignores it. Returns
 * whether it was added. Call vkt_diff_sort after the last one. */
bool vkt_diff_add(vkt_diff *diff, const struct vkt_diff_config *config,
                  const vkt_difference *difference);
void vkt_diff_sort(vkt_diff *diff);

/* Formats text that lives as long as `diff`. */
const char *vkt_diff_text(vkt_diff *diff, const char *format, ...) VKT_PRINTF(2, 3);
