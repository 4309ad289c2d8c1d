/* One step of the history: a row of the `events` view. The numbers here are stored in databases. */
#pragma once

#include "model/state/terms.h"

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
    VKT_EVENT_BIND = 12,          /* other (memory) */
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

/* No layout, or no queue family; stored as NULL. Equal to VK_QUEUE_FAMILY_IGNORED. */
#define VKT_EVENT_NONE UINT32_MAX

/* Ids are 0 where there is none. */
typedef struct vkt_event {
    uint64_t seq, frame, call;
    uint64_t resource, other, label;
    uint64_t memory_offset, memory_size;
    vkt_resource_range
        range; /* uses of a buffer have one only where it has aliases, so frames repeat */
    vkt_event_kind kind;
    vkt_cause cause;
    vkt_contents contents;
    uint32_t command; /* commands.id */
    uint32_t masks;   /* barrier_masks.id, in one event of each barrier; not read back */
    uint32_t queue_family, from_family, to_family;
    uint32_t old_layout, layout;
    bool proven;
} vkt_event;

/* A command as it ran. */
typedef struct vkt_command_site {
    uint64_t call, frame, label;
    uint32_t command;
} vkt_command_site;

/* The names in the database, as "implicit-acquire"; "unknown" for any other number. */
const char *vkt_event_kind_name(vkt_event_kind kind);
const char *vkt_cause_name(vkt_cause cause);
const char *vkt_contents_name(vkt_contents contents);

/* A range for people, as "depth, mips 1-3, layer 0" or "bytes 256-511"; "" for a zero range. */
typedef struct vkt_range_text {
    char text[128];
} vkt_range_text;
vkt_range_text vkt_event_range_text(const vkt_resource_range *range);
