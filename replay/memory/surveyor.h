/* The survey while it runs: survey.c follows devices and queues, placements.c follows bindings,
 * sparse.c sparse ones, and measure.c asks the device. */
#pragma once

#include "model/objects/objects.h"
#include "replay/survey.h"

typedef struct vkt_surveyed_device {
    vkt_record *creation; /* kept, and decoded */
    uint32_t sparse_families;
    vkt_device *probe; /* to measure resources on, while the captured device lives; or NULL */
} vkt_surveyed_device;

typedef struct vkt_surveyor {
    vkt_replay *replay;
    vkt_survey *survey;
    vkt_objects *objects;
    uint64_t clock;
    vkt_planned *unused; /* for the next resource; or NULL */
} vkt_surveyor;

/* The tracker's callbacks for placements.c, with `surveyor` as their context. */
vkt_objects_options vkt_placements_options(vkt_surveyor *surveyor);

/* Give it every record, after the tracker. */
void vkt_placements_feed(vkt_surveyor *surveyor, const vkt_record *record);

/* Finds or adds. */
vkt_planned *vkt_surveyor_planned(vkt_surveyor *surveyor, uint64_t id);

/* NULL where nothing can be measured. */
const vkt_device *vkt_surveyor_probe(const vkt_surveyor *surveyor, uint64_t device);

/* Fills what the live device asks of a resource, or of one plane, into `placement`. An image that
 * `is_made_whole` is measured so. Reports an obstacle where the device cannot create it. */
bool vkt_surveyor_measure(vkt_surveyor *surveyor, const vkt_resource *resource,
                          VkImageAspectFlags plane, vkt_placement *placement);

/* The same for a buffer whose info is adapted already. */
bool vkt_measure_buffer(vkt_replay *replay, const vkt_device *probe, const VkBufferCreateInfo *info,
                        vkt_placement *placement);

/* Takes a captured layout that was learnt after the image was bound, over the earlier one. */
void vkt_surveyor_correct_rows(vkt_surveyor *surveyor, uint64_t image, VkImageSubresource which,
                               const VkSubresourceLayout *captured);

/* Adds a placement, which begins now unless `begin` is set. Returns its index from 1; or 0, having
 * reported an obstacle. */
uint32_t vkt_surveyor_add(vkt_surveyor *surveyor, vkt_placement placement, uint32_t slot);

/* The placement that keeps an allocation in one piece, which is made on first use. NULL on failure.
 */
vkt_placement *vkt_surveyor_whole(vkt_surveyor *surveyor, uint64_t id);

/* Adds an item to the preflight, at the current record. */
#define VKT_REPORT(replay, verdict, topic, subject, ...)                                           \
    vkt_preflight_add((replay)->preflight, VKT_VERDICT_##verdict, topic, subject,                  \
                      (replay)->record, __VA_ARGS__)
