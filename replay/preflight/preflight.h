/* Decides, before the first call, whether and how a device can replay a trace. It only judges:
 * replay/adapt runs it, and rewrites the calls. One thread at a time. */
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
