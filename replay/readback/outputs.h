/* The files that a replay can write: screenshots, one image at one call, and what each pass drew.
 *
 *     vkt_outputs *outputs = vkt_outputs_plan(trace, &wanted, error);
 *     vkt_outputs_adjust(outputs, &replay_params);
 *     ... vkt_replay_create ...
 *     vkt_outputs_attach(outputs, replay);
 *     ... vkt_replay_run, vkt_replay_destroy ...
 *     vkt_outputs_free(outputs);
 */
#pragma once

#include "replay/replay.h"

typedef struct vkt_image_request {
    const char *image; /* its id or its debug name; NULL for no request */
    /* The contents just after this call; within a render pass, at the end of the pass. Where it is
     * 0, the end of `frame`; where that is 0 too, the last moment at which the image exists. */
    uint64_t call, frame;
    uint64_t submit; /* which execution of a recorded `call`; 0 for the first */
    /* An aspectMask of 0 is the first aspect. The layer of a 3D image is the slice of a PNG. */
    VkImageSubresource subresource;
    const char *path; /* ending in ".png" for a picture; otherwise a raw file (pixels.h) */
} vkt_image_request;

/* All of it is borrowed until vkt_outputs_free. {0} asks for nothing. */
typedef struct vkt_outputs_params {
    const char *folder; /* made where it is missing; NULL for the current one */
    /* Frame lists. A screenshot is "frame-N.png"; "frame-N-2.png" for a second swapchain. Where the
     * program never presents, it shows the colour image that was written last, if there is one.
     * The passes of a frame become raw files, which VKT_PASS_INDEX lists. */
    const char *screenshots, *passes;
    vkt_image_request request;
    vkt_progress progress;
} vkt_outputs_params;

/* One JSON object a line, in execution order: frame, pass, call, submit, label, image, name,
 * format, aspect, mip, layer, hash and file. */
#define VKT_PASS_INDEX "passes.jsonl"

typedef struct vkt_outputs vkt_outputs;

/* Reads the trace, where that is needed, to find where the copies go. Needs no driver. NULL, with
 * VKT_BAD_INPUT, for a frame, call, image or subresource that the trace does not have. */
vkt_outputs *vkt_outputs_plan(const vkt_trace *trace, const vkt_outputs_params *params,
                              vkt_error *error);

/* Sets what the replay must do for these outputs. */
void vkt_outputs_adjust(const vkt_outputs *outputs, vkt_replay_params *params);

/* The files are written during the replay's first run. Where only images or passes are wanted, the
 * run stops after the last of them. */
void vkt_outputs_attach(vkt_outputs *outputs, vkt_replay *replay);

/* After vkt_replay_destroy. NULL is allowed. */
void vkt_outputs_free(vkt_outputs *outputs);
