/* The terms in which the state speaks. The numbers here are stored in databases. */
#pragma once

#include <stdint.h>

typedef enum vkt_cause {
    VKT_CAUSE_NONE,
    VKT_CAUSE_CREATION,
    VKT_CAUSE_BARRIER,
    VKT_CAUSE_EVENT,
    VKT_CAUSE_RENDER_PASS_BEGIN,
    VKT_CAUSE_SUBPASS,
    VKT_CAUSE_RENDER_PASS_END,
    VKT_CAUSE_HOST,
    VKT_CAUSE_ACQUIRE,
    VKT_CAUSE_PRESENT,
    VKT_CAUSE_TRANSFER,
    VKT_CAUSE_ATTACHMENT,
    VKT_CAUSE_LOAD_OP,
    VKT_CAUSE_STORE_OP,
    VKT_CAUSE_RESOLVE,
    VKT_CAUSE_DESCRIPTOR,
    VKT_CAUSE_VERTEX,
    VKT_CAUSE_INDEX,
    VKT_CAUSE_INDIRECT,
    VKT_CAUSE_OTHER_USE,
    VKT_CAUSE_ALIAS,
    VKT_CAUSE_OWNERSHIP,
    VKT_CAUSE_TRIM,
    VKT_CAUSE_STRUCTURE,
    VKT_CAUSE_BUILD,
    VKT_CAUSE_BINDING_TABLE,
    VKT_CAUSE_END
} vkt_cause;

typedef enum vkt_contents {
    VKT_CONTENTS_UNCHANGED, /* in a change only */
    VKT_CONTENTS_UNWRITTEN,
    VKT_CONTENTS_DEFINED,
    VKT_CONTENTS_DISCARDED,
    VKT_CONTENTS_ALIASED, /* overwritten through an inconsistent alias */
    VKT_CONTENTS_LOST,    /* taken by another queue family with no transfer */
    VKT_CONTENTS_UNKNOWN, /* written, if at all, where the trace cannot see */
    VKT_CONTENTS_END
} vkt_contents;

/* Subresources of an image, or bytes of a buffer. All zero means the resource as a whole. */
typedef struct vkt_resource_range {
    uint64_t offset, size;
    uint32_t aspects; /* VkImageAspectFlags */
    uint32_t mip, mips, layer, layers;
} vkt_resource_range;
