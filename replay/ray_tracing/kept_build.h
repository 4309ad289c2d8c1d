/* Keeps what a build reads, at the moment when it runs, so that trim can build the structure again
 * on any device when those buffers are long gone. */
#pragma once

#include "replay/observer.h"

typedef struct vkt_kept_build vkt_kept_build;

/* From an observer's `before`, for a command or a vktAccelerationStructureContents that builds
 * `structure`. NULL after a failure. */
vkt_kept_build *vkt_kept_build_create(vkt_replay *replay, const vkt_record *record,
                                      uint64_t structure);

/* The inputs of its last run, with the device idle. Its destination is yours to set. */
vkt_args_vktAccelerationStructureContents *vkt_kept_build_note(vkt_kept_build *kept);

/* At the latest in the `device_closing` of this device. */
const vkt_live_device *vkt_kept_build_device(const vkt_kept_build *kept);
void vkt_kept_build_destroy(vkt_kept_build *kept);
