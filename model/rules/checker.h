/* Checks a trace's creations, views, binds and barriers against the valid-usage rules that
 * docs/rules.md lists. It follows devices and objects by itself. One thread at a time. */
#pragma once

#include <stdint.h>

struct vkt_record;

/* Valid during the report only. */
typedef struct vkt_violation {
    const char *vuid;      /* static: "VUID-VkImageCreateInfo-extent-00944" */
    uint64_t object;       /* the buffer or image that it concerns */
    uint64_t earlier_call; /* where that was created or bound, if that is the cause; or 0 */
    const char *message;   /* what was expected and found; it does not name the object */
} vkt_violation;

typedef void vkt_violation_report(void *context, const vkt_violation *violation);

typedef struct vkt_checker vkt_checker;

vkt_checker *vkt_checker_create(vkt_violation_report *report, void *context);
void vkt_checker_destroy(vkt_checker *checker);

/* Give it every record, calls and notes, in the trace's order. What the record breaks is reported
 * before this returns. Records that no rule concerns cost one comparison. */
void vkt_checker_check(vkt_checker *checker, const struct vkt_record *record);

/* Rules about the order of execution, which only the analyzer knows. It reports them itself. */
#define VKT_VUID_OLD_LAYOUT "VUID-VkImageMemoryBarrier-oldLayout-01197"
#define VKT_VUID_OLD_LAYOUT_2 "VUID-VkImageMemoryBarrier2-oldLayout-01197"
#define VKT_VUID_BUFFER_IN_USE "VUID-vkDestroyBuffer-buffer-00922"
#define VKT_VUID_BUFFER_VIEW_IN_USE "VUID-vkDestroyBufferView-bufferView-00936"
#define VKT_VUID_IMAGE_IN_USE "VUID-vkDestroyImage-image-01000"
#define VKT_VUID_IMAGE_VIEW_IN_USE "VUID-vkDestroyImageView-imageView-01026"
