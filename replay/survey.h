/* What replay learns from a whole trace before its first call: the memory plan, and what it must
 * know of the queues. Findings go to the preflight. */
#pragma once

#include "replay/memory/plan.h"
#include "replay/state.h"

/* Where one subresource of a linear image lies on each device, from the start of its binding. */
typedef struct vkt_rows {
    VkImageSubresource subresource;
    VkSubresourceLayout captured, live;
    uint64_t row_bytes, rows, slices;
    uint32_t placement; /* its index in the plan */
} vkt_rows;

/* The plan for one buffer, image, mirror or allocation. */
typedef struct vkt_planned {
    /* Indices in the plan, from 1; several for a disjoint image. An allocation has one where it
     * backs sparse resources, and is kept in one piece for them. */
    uint32_t placements[3];
    uint32_t successors; /* of an allocation: how many of its placements inherit bytes */
    uint32_t row_count, row_capacity;
    bool is_buffer;
    bool is_exported;   /* it lies in memory that devices share */
    bool is_made_whole; /* a sparse image that is an ordinary one here */
    vkt_rows *rows;
    const VkImageCreateInfo *presentable; /* of a swapchain image, as captured */
    struct vkt_sparse_facts *sparse;
    uint64_t created;     /* in the plan's time */
    uint64_t call, frame; /* of its binding, for messages */
    uint32_t spelling;
} vkt_planned;

/* The place among `placements` of a disjoint image's plane, or of a whole resource for 0. */
static inline uint32_t vkt_plane_slot(VkImageAspectFlags plane)
{
    return plane == VK_IMAGE_ASPECT_PLANE_2_BIT ? 2 : plane == VK_IMAGE_ASPECT_PLANE_1_BIT;
}

typedef struct vkt_survey {
    vkt_memory_plan plan;
    vkt_memory_target target;
    bool waits_before_signals;
    bool keeps_addresses; /* see addresses/kept.h */
    vkt_map planned, devices;
    vkt_map shared;                  /* of memory/shared.h: the parts, by allocation */
    VKT_ARRAY(vkt_map_entry) takers; /* reuse.c: more of `planned` */
    bool has_sorted_takers;
    vkt_arena arena;
} vkt_survey;

/* Sets replay->survey, also where it fails. Memory is planned only where there is a device to
 * measure on, and no obstacle so far. */
bool vkt_survey_run(vkt_replay *replay);
void vkt_survey_destroy(vkt_survey *survey);

/* NULL where there is none. Images may share one (memory/reuse.h). */
vkt_planned *vkt_survey_resource(const vkt_survey *survey, uint64_t id);

/* A bit for each captured family of a device that binds sparse memory. */
uint32_t vkt_survey_sparse_families(const vkt_survey *survey, uint64_t device);

/* Reads the trace for a planner, without bulk data, and keeps the supervisor informed. `wanted` is
 * as for a reader. `visit` gets each call that did not fail, and each note, decoded. */
bool vkt_replay_scan(vkt_replay *replay, const char *stage, bool with_recorded, const bool *wanted,
                     void (*visit)(void *context, vkt_record *record), void *context);
