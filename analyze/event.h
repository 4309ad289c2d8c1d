/* One step of the history: a row of the `events` view. The numbers here are stored in databases. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

/* Each comment names the fields that the kind fills, beside those that say when and where. */
typedef enum vkt_event_kind {
    VKT_EVENT_TRANSITION = 1,       /* old_layout, layout, which differ */
    VKT_EVENT_READ = 2,             /* layout: the one that the command names */
    VKT_EVENT_WRITE = 3,            /* layout, contents */
    VKT_EVENT_DISCARD = 4,          /* contents */
    VKT_EVENT_RELEASE = 5,          /* from_family, to_family; nobody owns it until the acquire */
    VKT_EVENT_ACQUIRE = 6,          /* from_family, to_family */
    VKT_EVENT_IMPLICIT_ACQUIRE = 7, /* from_family (none at first), to_family */
    VKT_EVENT_ALIAS_WRITE = 8,      /* of the victim: other (writer), memory bytes, contents */
    VKT_EVENT_STATE = 9,   /* any of layout, to_family and contents, set by no command of its own */
    VKT_EVENT_CREATE = 10, /* layout, contents */
    VKT_EVENT_DESTROY = 11,
    VKT_EVENT_BIND = 12,          /* other (memory), memory bytes */
    VKT_EVENT_ALLOCATE = 13,      /* no resource; other (memory) */
    VKT_EVENT_FREE = 14,          /* no resource; other (memory) */
    VKT_EVENT_SUBMIT = 15,        /* no resource; other (queue). A batch starts, or goes on */
    VKT_EVENT_LABEL = 16,         /* no resource; from here on, `label` is the innermost open one */
    VKT_EVENT_FINDING = 17,       /* other (finding_details.id) */
    VKT_EVENT_ACQUIRE_IMAGE = 18, /* the swapchain hands the image to the program */
    VKT_EVENT_BARRIER = 19, /* with no resource, a barrier command; then each of its barriers that
                               changes nothing */
    VKT_EVENT_KIND_END
} vkt_event_kind;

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
    VKT_CAUSE_END
} vkt_cause;

typedef enum vkt_contents {
    VKT_CONTENTS_UNCHANGED, /* in an event only; stored as NULL */
    VKT_CONTENTS_UNWRITTEN,
    VKT_CONTENTS_DEFINED,
    VKT_CONTENTS_DISCARDED,
    VKT_CONTENTS_ALIASED, /* overwritten through an inconsistent alias */
    VKT_CONTENTS_LOST,    /* taken by another queue family with no transfer */
    VKT_CONTENTS_UNKNOWN, /* written, if at all, where the trace cannot see */
    VKT_CONTENTS_END
} vkt_contents;

/* No layout, or no queue family; stored as NULL. Equal to VK_QUEUE_FAMILY_IGNORED. */
#define VKT_EVENT_NONE UINT32_MAX

/* Subresources of an image, or bytes of a buffer. All zero means the resource as a whole: uses of a
 * buffer carry their bytes only where it has aliases, so that frames repeat. */
typedef struct vkt_event_range {
    uint64_t offset, size;
    uint32_t aspects; /* VkImageAspectFlags */
    uint32_t mip, mips, layer, layers;
} vkt_event_range;

/* Ids are 0 where there is none. */
typedef struct vkt_event {
    uint64_t seq, frame, call;
    uint64_t resource, other, label;
    uint64_t memory_offset, memory_size;
    vkt_event_range range;
    vkt_event_kind kind;
    vkt_cause cause;
    vkt_contents contents;
    uint32_t command; /* commands.id */
    uint32_t queue_family, from_family, to_family;
    uint32_t old_layout, layout;
    bool proven;
} vkt_event;

/* The names in the database, as "implicit-acquire"; "unknown" for any other number. */
const char *vkt_event_kind_name(vkt_event_kind kind);
const char *vkt_cause_name(vkt_cause cause);
const char *vkt_contents_name(vkt_contents contents);

/* A range for people, as "depth, mips 1-3, layer 0" or "bytes 256-511"; "" for a zero range. */
typedef struct vkt_range_text {
    char text[128];
} vkt_range_text;
vkt_range_text vkt_event_range_text(const vkt_event_range *range);
