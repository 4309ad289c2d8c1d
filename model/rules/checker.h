/* Checks a trace's creations, views, binds and barriers against the valid-usage rules that
 * docs/rules.md lists. Against the capture device it is the analyzer's lint; against another it is
 * part of the replay preflight. One thread at a time. */
#pragma once

#include "model/device/facts.h"
#include "model/objects/objects.h"

/* Valid during the report only. */
typedef struct vkt_violation {
    const char *vuid;      /* static: "VUID-VkImageCreateInfo-extent-00944" */
    uint64_t object;       /* the buffer or image that it concerns; 0 where creating it failed */
    uint64_t earlier_call; /* where that was created or bound, or 0 */
    const char *message;   /* what was expected and found; it does not name the object */
} vkt_violation;

typedef void vkt_violation_report(void *context, const vkt_violation *violation);

typedef struct vkt_checker vkt_checker;

/* `objects` must outlive the checker. */
vkt_checker *vkt_checker_create(const vkt_objects *objects, vkt_violation_report *report,
                                void *context);
void vkt_checker_destroy(vkt_checker *checker);

/* Gives a device's limits for one image, or false where it has no such image. */
typedef bool vkt_image_limits_query(void *context, const VkImageCreateInfo *info,
                                    VkImageFormatProperties *limits);

/* Before the first record: report only what breaks on `target` and did not on the capture device.
 * `target` must outlive the checker. `image_limits` gets the context of vkt_checker_create. */
void vkt_checker_retarget(vkt_checker *checker, const vkt_facts *target,
                          vkt_image_limits_query *image_limits);

/* Give it every record, notes too, in the trace's order, each just before vkt_objects_feed. What
 * the record breaks is reported before this returns. */
void vkt_checker_check(vkt_checker *checker, const vkt_record *record);

/* Rules about the order of execution, which only the analyzer knows. It reports them itself. */
#define VKT_VUID_OLD_LAYOUT "VUID-VkImageMemoryBarrier-oldLayout-01197"
#define VKT_VUID_OLD_LAYOUT_2 "VUID-VkImageMemoryBarrier2-oldLayout-01197"
#define VKT_VUID_BUFFER_IN_USE "VUID-vkDestroyBuffer-buffer-00922"
#define VKT_VUID_BUFFER_VIEW_IN_USE "VUID-vkDestroyBufferView-bufferView-00936"
#define VKT_VUID_IMAGE_IN_USE "VUID-vkDestroyImage-image-01000"
#define VKT_VUID_IMAGE_VIEW_IN_USE "VUID-vkDestroyImageView-imageView-01026"
