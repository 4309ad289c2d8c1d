/* Finds the frame ends that a program marks, by VK_EXT_frame_boundary or by the label of OpenXR,
 * and writes a vktFrameBoundary after each such call. format/container/frames.h says when those
 * are the trace's frames. */
#pragma once

#include "capture/call.h"

/* For the `before` hook of a submit, a sparse bind or a present. May replace the call's batches
 * with copies. */
void vkt_boundaries_before(vkt_call *call);

/* For the `after` hook of a submit or a sparse bind. */
void vkt_boundaries_after(vkt_call *call);
