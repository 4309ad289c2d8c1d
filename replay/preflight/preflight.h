/* Decides, before the first call, whether and how a device can replay a trace, and then rewrites
 * the calls to suit that device. One thread at a time. */
#pragma once

#include "format/container/trace.h"
#include "model/device/facts.h"

#include <stdio.h>

typedef enum vkt_verdict {
    VKT_VERDICT_ADAPTATION, /* replay does it another way, with the same result */
    VKT_VERDICT_CAUTION,    /* replay goes ahead, but the result may differ: say so every time */
    VKT_VERDICT_OBSTACLE,   /* replay is refused */
} vkt_verdict;

typedef struct vkt_preflight_item {
    vkt_verdict verdict;
    const char *topic;    /* static: "extension", "feature", "format", "limit", "queue", "memory" */
    char *subject;        /* "VK_KHR_push_descriptor"; one item for each verdict and subject */
    char *message;        /* one line without a final stop */
    uint64_t call, frame; /* the first that needs it */
    const char *command;  /* that call's name */
} vkt_preflight_item;

typedef struct vkt_preflight_params {
    const vkt_facts *target;       /* must outlive the preflight */
    const vkt_device_source *live; /* the device behind `target`; NULL for a profile */
} vkt_preflight_params;

typedef struct vkt_preflight vkt_preflight;

vkt_preflight *vkt_preflight_create(const vkt_preflight_params *params);
void vkt_preflight_destroy(vkt_preflight *preflight);

/* Call it once, before anything below. Where the target offers all that the capture device did, it
 * reads only the trace's index. False means that the trace could not be read; obstacles are no
 * failure. `progress` may be NULL. */
bool vkt_preflight_run(vkt_preflight *preflight, const vkt_trace *trace,
                       const vkt_progress *progress, vkt_error *error);

/* Adds what another planner found, at the record that needs it (or NULL). */
void vkt_preflight_add(vkt_preflight *preflight, vkt_verdict verdict, const char *topic,
                       const char *subject, const vkt_record *record, const char *format, ...)
    VKT_PRINTF(6, 7);

/* Obstacles first, then cautions, then adaptations; each in call order. */
const vkt_preflight_item *vkt_preflight_items(const vkt_preflight *preflight, size_t *count);
size_t vkt_preflight_count(const vkt_preflight *preflight, vkt_verdict verdict);

/* A line for each item from `least` up; or the members "obstacles", "cautions" and "adaptations"
 * of a JSON object, without its braces. */
void vkt_preflight_write_text(const vkt_preflight *preflight, vkt_verdict least, FILE *stream);
void vkt_preflight_write_json(const vkt_preflight *preflight, FILE *stream);

/* The abilities (graphics, compute, transfer, sparse) that work given to a captured queue family
 * really needs; all that the family has, where the target has a family like it. */
VkQueueFlags vkt_preflight_family_needs(const vkt_preflight *preflight, uint64_t device,
                                        uint32_t family);

/* Replaces the extensions, features and pNext chain of `info`, a copy of a captured
 * vkCreateDevice's, with those to enable on the target; its queues are left alone. `wanted` ends
 * with NULL, or is NULL: extensions and features, by name, that replay itself would like where
 * the target has them. The new parts live in `arena`. The instance must be created with the
 * newest API version that the loader and these headers have. */
void vkt_preflight_adapt_device(const vkt_preflight *preflight, VkDeviceCreateInfo *info,
                                const char *const *wanted, vkt_arena *arena);

/* Rewrites any other decoded call in place: substitutes formats, and drops the pNext structures,
 * flags and dynamic states that the target lacks and that change nothing. False means skip the
 * call. It is idle, and need not be called, unless vkt_preflight_rewrites_calls. Call it also on
 * the creations that a memory plan measures. */
bool vkt_preflight_adapt_call(const vkt_preflight *preflight, vkt_record *record);
bool vkt_preflight_rewrites_calls(const vkt_preflight *preflight);

/* Whether each device needs the emulator of push_descriptors.h. */
bool vkt_preflight_emulates_push_descriptors(const vkt_preflight *preflight);

/* The format that stands for a captured one on the target: mostly the same. */
VkFormat vkt_preflight_format(const vkt_preflight *preflight, VkFormat captured);
